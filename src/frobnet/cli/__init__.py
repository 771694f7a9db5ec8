"""The `frobnet` command. Heavy libraries load only once a subcommand runs."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from frobnet.errors import InputError

_METHODS = ("calibrated", "frobenius-theorem", "frobenius-plugin", "asymp-normal")
_FORMATS = ("matrix", "edges", "graphml", "gml", "mtx", "npy", "npz", "mat")
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        import_module(f"frobnet.cli.{arguments.command}").run(arguments)
    except InputError as error:
        print(f"frobnet: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("frobnet: error: out of memory. Give large graphs as edge lists.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print("frobnet", import_module("importlib.metadata").version("frobnet"))
        parser.exit()


def _delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text, text)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise argparse.ArgumentTypeError("give one character, or tab or space")
    return delimiter


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="frobnet", description="Two-sample tests for random graphs of unequal size."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="write the Snakemake workflow into a folder")
    init.add_argument("directory", type=Path, metavar="DIR")
    compare = commands.add_parser(
        "compare",
        help="test whether two sets of graphs have the same block matrix",
        epilog="example: frobnet compare --g left.csv --h right.csv --labels-g left_types.csv "
        "--labels-h right_types.csv",
        allow_abbrev=False,
    )

    add = compare.add_argument_group("graphs and labels").add_argument
    files: dict[str, Any] = {"nargs": "+", "action": "extend", "type": Path, "metavar": "FILE"}
    add("--g", **files, required=True, help="the graphs of the first side")
    add("--h", **files, required=True, help="the graphs of the second side")
    add("--labels-g", **files, help="one label a line, or node,label; one file, or one a graph")
    add("--labels-h", **files, help="the same for the second side")
    add("--label-attribute", metavar="NAME", help="take labels from this GraphML or GML attribute")
    add("--k", type=int, help="without labels: the number of communities (default: chosen)")

    add = compare.add_argument_group("the test").add_argument
    add("--method", choices=_METHODS, default=_METHODS[0], help="default: %(default)s")
    units = ("auto", "edges", "nodes", "graphs")
    add("--unit", choices=units, default="auto", help="what is random (default: %(default)s)")
    add("--match", choices=("name", "best"), help="pair the sides' labels by name or by fit")
    add("--adjust-density", action="store_true", help="ask if they differ beyond overall density")
    add("--alpha", type=float, default=0.05, help="the level (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="S", help="default: %(default)s")

    reading = compare.add_argument_group("reading (each is guessed, and the guess is printed)")
    add = reading.add_argument
    direction = reading.add_mutually_exclusive_group().add_argument
    direction("--directed", action="store_true", default=None)
    direction("--undirected", action="store_false", default=None, dest="directed")
    add("--threshold", type=float, metavar="T", help="keep pairs with |weight| of at least T")
    add("--density", type=float, metavar="D", help="keep the strongest share D of all pairs")
    add("--repeats", choices=("max", "sum"), default="max", help="the weight of a repeated edge")
    add("--weight", metavar="NAME", help="the column or edge attribute that holds weights")
    add("--format", choices=_FORMATS, help="default: from the extension and the content")
    add("--variable", metavar="NAME", help="the array to take from a .npz or .mat file")
    add("--header", action=argparse.BooleanOptionalAction, help="is a graph's first row a header?")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="in graph files; also tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="of text without a byte-order mark, such as cp1251")

    add = compare.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--figure", type=Path, metavar="FILE", help="draw the block matrices: .png, .pdf or .svg")
    return parser
