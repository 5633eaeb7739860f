"""Files that are not read, and would be misread as tables. Each is refused by its name, with the way forward."""

import gzip
import re
import zlib
from pathlib import Path
from typing import ClassVar

from graphforge import InputError
from graphforge.toolkit import read_utf8


class _Always:
    """Refuses every file that has the signature of its record."""

    reason: ClassVar[str]

    def check(self, path: Path, content: Path) -> None:
        raise InputError(f"{path} is {self.reason}")


class Cx(_Always):
    reason = (
        "Cytoscape's CX, from NDEx, which is not read; open it in Cytoscape, and export GraphML or Cytoscape.js JSON"
    )


class Xgmml(_Always):
    reason = "XGMML, which is not read; open it in Cytoscape, and export GraphML"


class Gdf(_Always):
    reason = "GDF, which is not read; open it in Gephi, and export GEXF or GraphML"


class Html(_Always):
    reason = "a web page (HTML); download the raw file that it shows, or save its table as CSV"


class Xml(_Always):
    reason = "XML, but neither GraphML nor GEXF; export one of those, or a table of edges"


class Xls(_Always):
    reason = "an old Excel workbook (.xls), or one with a password; save it as .xlsx with no password, or as CSV"


class LfsPointer(_Always):
    reason = "a Git LFS pointer, and not the data; fetch that with 'git lfs pull'"


class PrintedPython(_Always):
    reason = "a printed Python object, and not JSON; write it with json.dump"


class NTriples:
    """Triples of links alone are a table like any other. A literal would pass for a vertex."""

    def check(self, path: Path, content: Path) -> None:
        if b'"' in read_utf8(content):
            raise InputError(
                f"{path} is RDF (N-Triples) with literals, which is not read; keep only the lines that link two "
                "resources, as grep -v '\"' does, and they are read as triples"
            )


class Turtle(_Always):
    reason = "RDF (Turtle), which is not read; export the links as a table of subject, predicate and object"


class ManyGraphs:
    """OGB and TUDataset put the edges of many graphs in one file. Only a file beside it shows that."""

    def check(self, path: Path, content: Path) -> None:
        if re.fullmatch(r"edge\.csv(\.gz)?", path.name):
            for sizes in (path.with_name(f"num-node-list.csv{ending}") for ending in (".gz", "")):
                if (count := len(_entries(sizes))) > 1:
                    raise InputError(
                        f"{path} holds the {count:,} graphs of an OGB data set, each numbered from 0 (see "
                        f"{sizes.name}); cut it at the counts in num-edge-list, and give one graph's rows"
                    )
        elif match := re.fullmatch(r"(.+)_A\.txt(\.gz)?", path.name):
            owners = path.with_name(f"{match[1]}_graph_indicator.txt{match[2] or ''}")
            if (count := len(set(_entries(owners)))) > 1:
                raise InputError(
                    f"{path} holds the {count:,} graphs of a TUDataset (see {owners.name}); give one graph's rows, or "
                    "copy the file to another name to read them all as one"
                )


def _entries(path: Path) -> list[bytes]:
    if not path.is_file():
        return []
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            return [line.strip() for line in file if line.strip()]
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be read: {error}") from None
