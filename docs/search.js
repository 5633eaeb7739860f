// To the search engine, a hyphen before a word means "without". In this manual it begins a flag, such as --scale.
const post = Worker.prototype.postMessage;
Worker.prototype.postMessage = function (message, ...rest) {
  if (typeof message?.data === "string") {
    message = { ...message, data: message.data.replace(/(^|\s)-+/g, "$1") };
  }
  return post.call(this, message, ...rest);
};
