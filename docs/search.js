// To the search engine, a hyphen before a word means "without". In this manual it begins a flag, such as --scale,
// whose heading in the reference is "Flag --scale".
const post = Worker.prototype.postMessage;
Worker.prototype.postMessage = function (message, ...rest) {
  if (typeof message?.data === "string") {
    message = { ...message, data: message.data.replace(/(^|\s)-+(?=\w)/g, "$1flag ") };
  }
  return post.call(this, message, ...rest);
};
