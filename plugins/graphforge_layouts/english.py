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
_IDS = ("id", "nodeid", "node", "vertex", "name")
_WORD = r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+"
# In from_date and to_date, the two words are not an edge's ends.
_SPAN = re.compile(r"(?i)date|time|year|month|day|valid")
_NEO4J_END = re.compile(r".*:(START|END)_ID(?:\((.*)\))?")
_ROW_NUMBER = r"(?i:|unnamed: ?\d+(\.\d+)?|\.\.\.1|index|level_0|row[ _.]?(n[or]|num|number|names?)?|#|no\.?)"
_MEANINGS = {
    "row number": _ROW_NUMBER,
    "bookkeeping": (
        r"(?i:(.*[ _.:-])?(id|key|index|timestamp|time|date|datetime|year|name)|ts|timeset|idx)"
        r"|(?i:(.*[ _.:-])?(zip|zipcode|postcode|fips|isbn|ssn))"
        rf"|(?i:(su|osm|uu|gu|u|e|f|o|edge|link|row|object|record|node|user|item)id)|.*[a-z0-9](Id|ID)|{_ROW_NUMBER}"
    ),
    "id": (
        r"(?i:(.*[ _.:-])?(id|key|index|idx|name|code|zip|zipcode|postcode|fips|phone|ssn|isbn))"
        rf"|(?i:(.*[ _.:-])?(su|osm|uu|gu|node|user)id|.+[ _.](no|nr)\.?)|.*[a-z0-9](Id|ID)|{_ROW_NUMBER}"
    ),
    "type": r"(?i)(.*[ _.:-])?(type|kind|layer|relation|relationship|predicate|channel|category|status|code)",
    "weight": r"(?i)w|n|.*(weight|count|value|score|amount|length|dist|cost|strength|freq|rating|time).*",
    "time": r"(?i)(.*[\W_])?(time|timestamp|date|datetime|when|ts)([\W_].*)?|t|.*_at|sent|created",
    "person": r"(?i)(.*[ _-])?(manager|supervisor|boss|approver|mentor|surname|reports[ _]to)",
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
        neo4j = next((name for name in names if re.fullmatch(r".*:ID(\(.*\))?", name)), "")
        return neo4j or next((by_plain[name] for name in _IDS if name in by_plain), "")

    def thing_named(self, name: str) -> str:
        return re.sub(r"(id|key|name|number|no|idx|index)$", "", _plain(name))

    def means(self, name: str, meaning: str) -> bool:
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
