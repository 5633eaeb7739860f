"""What a column's name says about it: an edge's end, a vertex's id, a weight, or bookkeeping."""

import re

from graphforge.toolkit import end_columns

_ENDS = [
    ("source", "target"), ("ego", "alter"), ("from", "to"), ("src", "dst"), ("src", "dest"),
    ("source", "destination"), ("u", "v"), ("origin", "destination"), ("sender", "receiver"), ("sender", "recipient"),
    ("node1", "node2"), ("fromnodeid", "tonodeid"), ("sourceid", "targetid"), ("fromid", "toid"), ("id1", "id2"),
    ("egoid", "alterid"), ("origin", "dest"), ("orig", "dest"), ("src", "tgt"), ("src", "trg"), ("startid", "endid"),
    ("subject", "object"), ("head", "tail"), ("i", "j"), ("caller", "callee"),
]  # fmt: skip
# Words that mark two columns as a source and a target, though they are too weak to settle it, or to show a header.
_MARKS = {
    *_ENDS, ("1", "2"), ("a", "b"), ("payer", "payee"), ("buyer", "seller"), ("lender", "borrower"), ("pu", "do"),
    ("pickup", "dropoff"), ("originator", "beneficiary"), ("sender", "beneficiary"), ("debtor", "creditor"),
    ("exporter", "importer"), ("reporter", "partner"), ("supplier", "customer"), ("donor", "recipient"),
    ("citing", "cited"), ("follower", "followee"), ("follower", "followed"),
    ("parent", "child"), ("winner", "loser"), ("predator", "prey"), ("bait", "prey"),
    ("calling", "called"), ("sending", "receiving"), ("client", "server"),
}  # fmt: skip
# Above plain numbers, these are as often a span, a score or a sum of money.
_LOOSE_MARKS = {
    ("start", "end"), ("begin", "end"), ("start", "stop"), ("start", "finish"), ("home", "away"), ("debit", "credit"),
    ("departure", "arrival"), ("dep", "arr"), ("pre", "post"), ("entry", "exit"), ("left", "right"),
}  # fmt: skip
_MEASURES = re.compile(
    r"(weight|count|value|score|amount|amt|length|len|dist|distance|cost|price|fee|fare|strength|freq|frequency|rating"
    r"|total|sum|qty|quantity|size|byte|packet|duration|age|balance|goal|point|rank|lat|latitude|lon|lng|longitude"
    r"|port|pos|position|offset|year|month|day|hour|minute|second)s?"
)
_IDS = ("id", "nodeid", "node", "vertex", "name")
_WORD = r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+"
# In from_date and to_date, the two words are not an edge's ends.
_SPAN = re.compile(r"(?i)date|time|year|month|day|valid")
_NEO4J_END = re.compile(r".*:(START|END)_ID(?:\(([^()]*)\))?")
_ROW_NUMBER = r"(?i:|unnamed: ?\d+(\.\d+)?|\.\.\.1|index|level_0|row[ _.]?(n[or]|num|number|names?)?|#|no\.?)"
# These three are matched with a name's words, in lower case with a space between.
# A place in the calendar or in a sequence: month, dep_hour, blockNumber.
_ORDINAL = re.compile(
    r"(.* )?(year|yr|quarter|qtr|month|week|weekday|day|dow|hour|minute)( (number|num|no|nr))?"
    r"|day ?of ?(the )?(week|month|year)|(week|month) ?of ?year|hour ?of ?day|year ?month"
    r"|(block|flight|fl|invoice|order|serial|sequence|seq|ticket|line|account|phone|version) ?(number|num|no|nr)"
    r"|block( ?height)?|nonce"
)
# In calls_per_month and trips_last_week, the calendar only gives the unit.
_RATE = re.compile(r"\b(per|a|each|last|this|total|count|sum|avg|mean|amount|man|person)\b")
# An amount of time, and not a moment.
_DURATION = re.compile(
    r"(.* )?(air|travel|flight|trip|ride|driving|drive|walk|walking|transit|journey|commute|wait|waiting|elapsed|run"
    r"|running|response|reaction|lead|talk|hold|dwell|idle|service|processing|cpu|total|mean|avg|average|median|taxi"
    r"|contact|cycle|handling|flow|delay|duration|setup|repair|execution|turnaround|play|watch|screen) time( .*)?"
    r"|(.* )?time (spent|taken|elapsed)( .*)?"
)
_MEANINGS = {
    "row number": _ROW_NUMBER,
    "bookkeeping": (
        r"(?i:(.*[ _.:-])?(id|key|index|timestamp|time|date|datetime|year|name)|ts|timeset|idx)"
        r"|(?i:(.*[ _.:-])?(zip|zipcode|postcode|fips|isbn|ssn))"
        rf"|(?i:(su|osm|uu|gu|u|e|f|o|edge|link|row|object|record|node|user|item)id)|.*[a-z0-9](Id|ID)|{_ROW_NUMBER}"
    ),
    "id": (
        r"(?i:(.*[ _.:-])?(id|key|index|idx|name|code|zip|zipcode|postcode|fips|phone|ssn|isbn))"
        rf"|(?i:(.*[ _.:-])?(su|osm|uu|gu|u|node|user)id|.+[ _.](no|nr)\.?)|.*[a-z0-9](Id|ID)|{_ROW_NUMBER}"
    ),
    "type": r"(?i)(.*[ _.:-])?(type|kind|layer|relation|relationship|predicate|channel|category|status|code)",
    "weight": r"(?i)w|n|.*(weight|count|value|score|amount|length|dist|cost|strength|freq|rating|time|duration).*",
    "time": r"(?i)(.*[\W_])?(time|timestamp|date|datetime|when|ts)([\W_].*)?|t|.*_at|sent|created",
    "person": r"(?i)(.*[ _-])?(manager|supervisor|boss|approver|mentor|surname|reports[ _]to)",
    "personal": (
        r"(?i).*(name|address|addr|street|e-?mail|phone|mobile|fax|password|passport|iban|ssn)([ _.-]?(line)?[ _]?\d)?"
    ),
    "actor": (
        r"(?i:.*[ _.-](by|to)|(.*[ _-])?(author|owner|contact|customer|client|employee|user|login|patient|doctor"
        r"|surgeon|teacher|student|driver|agent|assignee|holder|beneficiary|payee|payer|sender|recipient|buyer|seller))"
        r"|.*[a-z](By|To)"
    ),
    "reference": (
        r"(?i:.*[ _.-](id|key|fk|ref|by|to)|(.*[ _-])?(parent|owner|manager|boss|supervisor|friend|follower|followee"
        r"|source|target|from|origin|destination|sender|receiver|recipient|author|buyer|seller|payer|payee))"
        r"|.*[a-z0-9](Id|ID|By|To)"
    ),
}
_THINGS = re.compile(
    r"(item|movie|film|product|book|isbn|asin|song|track|artist|album|article|page|paper|tag|group|event|business"
    r"|restaurant|course|project|repo|club|venue|game|post|video|place|location|shop|store|recipe|anime|disease"
    r"|drug|company|board|team|question|word|doc|document|order|category|topic|skill|job|hotel|joke|plant"
    r"|organi[sz]ation|school|class|committee|bill|meeting|forum|thread|channel|app|ingredient|hashtag|keyword|term)s?"
)
_ROLES = re.compile(r".*(friend|follow|parent|child|manager|boss|mentor|partner|contact|peer|neighbo|other|cit|ref).*")


def _plain(name: str) -> str:
    return re.sub(r"[ _.-]|^#", "", name.lower())


class English:
    """The names that English-speaking people, and the usual programs, give to columns."""

    def end_columns(self, names: list[str]) -> list[str]:
        by_plain = {_plain(name): name for name in names}
        neo4j = {match[1]: name for name in names if (match := _NEO4J_END.fullmatch(name))}
        if len(neo4j) == 2:
            return [neo4j["START"], neo4j["END"]]
        if {"_start", "_end"} <= set(names):
            return ["_start", "_end"]
        return next(([by_plain[a], by_plain[b]] for a, b in _ENDS if a in by_plain and b in by_plain), [])

    def id_column(self, names: list[str]) -> str:
        by_plain = {_plain(name): name for name in reversed(names)}
        neo4j = next((name for name in names if re.fullmatch(r".*:ID(\([^()]*\))?", name)), "")
        return neo4j or next((by_plain[name] for name in _IDS if name in by_plain), "")

    def thing_named(self, name: str) -> str:
        return re.sub(r"(id|key|name|number|no|idx|index)$", "", _plain(name))

    def means(self, name: str, meaning: str) -> bool:
        spaced = " ".join(_words(name))
        if meaning in ("bookkeeping", "time") and _DURATION.fullmatch(spaced):
            return False
        if meaning == "bookkeeping" and _ORDINAL.fullmatch(spaced) and not _RATE.search(spaced):
            return True
        return meaning in _MEANINGS and bool(re.fullmatch(_MEANINGS[meaning], name))


def are_paired(first: str, second: str) -> bool:
    """Say whether two names are alike but for a mark of their end: gene1 and gene2, or from_city and to_city."""
    first, second = _plain(first), _plain(second)
    if re.search(r"date|time|year|^lat|^lon|^col(umn)?\d", first):
        return False
    marks = [("1", "2"), ("a", "b"), *_ENDS]
    return len(first) > 2 and any(
        (first.endswith(a) and second == first.removesuffix(a) + b)
        or (len(a) > 2 and first.startswith(a) and second == b + first.removeprefix(a))
        for a, b in marks
    )


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(_WORD, name)]


def roles_in(source: str, target: str, loosely: bool = True) -> bool:
    """Say whether two names differ just in a word that marks the first as a source, and the second as a target."""
    first, second = _words(source), _words(target)
    differing = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
    if len(first) != len(second) or len(differing) != 1:
        return False
    is_marked = differing[0] in _MARKS or (loosely and differing[0] in _LOOSE_MARKS)
    return is_marked and not re.fullmatch(r"(col(umn)?|field|var|[cfvx])?1", _plain(source))


def start_a_series(first: str, second: str, names: list[str]) -> bool:
    """Say whether two names are such as q1 and q2, and q3 is among `names`."""
    return first.replace("1", "2") == second and first.replace("1", "3") in names


def share_a_word(first: str, second: str) -> bool:
    """Say whether two names end in the same thing, as began_dock and finished_dock do."""
    ours, theirs = ([word for word in _words(name) if word not in ("id", "name")] for name in (first, second))
    return len(ours) > 1 and ours[-1:] == theirs[-1:] and ours[-1].isalpha()


def names_an_id(name: str) -> bool:
    """Say whether a column is named for the id of something: user_id and movie_name are, and first_name is not."""
    thing = English().thing_named(name)
    return English().means(name, "id") and (not _plain(name).endswith("name") or bool(_THINGS.fullmatch(thing)))


def names_a_numbering(name: str) -> bool:
    """Say whether a name is a word for the row itself, which a column of row numbers may have."""
    return name.lower() in ("link", "edge", "seq", "line", "nr", "record", "obs")


def names_a_measure(name: str) -> bool:
    """Say whether numbers under this name are measured or counted, and so are no vertices."""
    return any(map(_MEASURES.fullmatch, _words(name)))


def _without_word(name: str, word: str) -> str:
    """Return what a name has before or after `word`, which it must begin or end with; else ``""``."""
    words = re.findall(_WORD, name)
    if len(words) > 1 and words[0].lower() == word:
        return name[name.index(words[0]) + len(word) :].removeprefix("'s").strip(" _.-:")
    if len(words) > 1 and words[-1].lower() == word:
        return name[: name.rindex(words[-1])].strip(" _.-:")
    return ""


def paired_columns(names: list[str], source: str, target: str) -> dict[str, tuple[str, str]]:
    """Find the columns that are named for the two ends.

    Examples
    --------
    >>> paired_columns(["Payer team", "Payee team", "amount"], "payer_id", "payee_id")
    {'team': ('Payer team', 'Payee team')}
    """
    own = zip(re.findall(_WORD, source), re.findall(_WORD, target), strict=False)
    marks = [(a.lower(), b.lower()) for a, b in own if a != b] + [pair for pair in _ENDS if len(pair[0]) > 2]
    pairs: dict[str, tuple[str, str]] = {}
    for first, second in marks:
        others = {_without_word(name, second).lower(): name for name in names}
        for name in names:
            stem = _without_word(name, first)
            if stem and stem.lower() in others and not _SPAN.search(stem):
                pairs.setdefault(stem, (name, others[stem.lower()]))
    return pairs


def id_spaces(source: str, target: str) -> tuple[str, str] | None:
    """Return the two sets of ids that a Neo4j header declares, if they differ."""
    start, end = (match[2] if (match := _NEO4J_END.fullmatch(name)) else None for name in (source, target))
    return (start, end) if start and end and start != end else None


def name_different_things(source: str, target: str) -> bool:
    """Say whether two columns are named for different things (user, item) and not for two roles (payer, payee)."""
    first, second = map(English().thing_named, (source, target))
    if first in second or second in first or first[:3] == second[:3] or first[-4:] == second[-4:]:
        return False
    if end_columns([first, second]) or end_columns([source, target]) or are_paired(source, target):
        return False
    if _ROLES.fullmatch(first) or _ROLES.fullmatch(second):
        return False
    both_ids = _plain(source).endswith("id") and _plain(target).endswith("id")
    return both_ids or bool(_THINGS.fullmatch(first) or _THINGS.fullmatch(second))


def are_default_names(names: list[str]) -> bool:
    """Say whether names only count, as those that libraries make up do: 0, 1, 2 or V1, V2, V3."""
    plain = [re.sub(r"^(V|X|[Cc]olumn[ _]?|_c|f)(?=\d)", "", name) for name in names]
    return any(plain == [str(i + start) for i in range(len(names))] for start in (0, 1))
