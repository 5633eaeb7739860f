"""What a format, a refusal and a layout must do."""

from pathlib import Path
from typing import Protocol

from graphforge.files.formats.cells import Cells
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.graph import Graph


class Format(Protocol):
    """The contract of a file format, which a plugin offers through the hook ``graphforge_formats``.

    It needs `read`, `write` or both. Six more members are optional:

    - ``read_table(path)`` returns an Arrow table of vertices, so that the format's files can be given as `nodes`.
    - ``read_named_table(path)`` returns one whose first row surely names its columns. With ``write_tables`` too, the
      format's files can be those of a folder of [several tables](../tables.md).
    - ``write_tables(edges, vertices, path, form)`` writes two Arrow tables as they are, for ``like_input=True``. The
      second may be None, and the `InputForm` has the delimiter. Without it, the format's `write` gets only the new ids.
    - ``companions(path)`` lists the other files that `write` makes, so that a command can check them early.
    - ``has_sheets`` is true if its `read` follows ``options.sheet``.
    - ``holds`` lists which of ``"features"``, ``"edge_labels"`` and ``"times"`` its `write` takes. graphforge removes
      the others from the graph, with a warning. It writes vectors itself, beside the file, if features are held.
    """

    def read(self, path: Path, options: ReadOptions) -> Records | Graph:
        """Read a file, which graphforge has unpacked. If that fails on text in another encoding, it gets a UTF-8 copy.

        Return `Records`, and graphforge applies `options`: it chooses the columns, drops loops and merges repeats. A
        `Graph` is taken as finished. Raise an `InputError` that names the file and line of any fault.
        """

    def write(self, graph: Graph, path: Path) -> None:
        """Write `path`, and any companion files beside it, in a temporary folder from which they move together."""


class Refusal(Protocol):
    """A kind of file that is not read, offered through the hook ``graphforge_refusals``.

    It is asked about each file that matches its record's `signature`, or about every file if it has none. A file with
    a format's signature goes to that format unasked, so a plugin that reads the kind takes over from its refusal.
    """

    def check(self, path: Path, content: Path) -> None:
        """Raise an `InputError` with the way forward, or let the file pass. `content` is `path`, unpacked."""


class Layout(Protocol):
    """A way in which a table holds a graph, offered through the hook ``graphforge_layouts`` and chosen by ``--layout``.

    The default layout may also have ``vertices(cells)``, which returns the rows of a table of vertices that are some.
    """

    def edges(self, cells: Cells, options: ReadOptions) -> Records:
        """Return the edges in a table, be it from a text file, a sheet, Parquet or a data frame."""
