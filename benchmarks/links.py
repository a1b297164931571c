"""The whole command on the FCC's 328 reference links, under the constellation of `one-link`.

The table is not shipped. Run `python -m benchmarks.links TABLE.csv` from the project's root, with
your own copy of Appendix B of FCC 26-26. The target is 180 s on two cores.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.command import measure, show
from tests.support import STUDIES

TEMPLATE = """
[victim]
antenna = { pattern = "S.1428" }

[fade]
model = "P.618"
polarisation = "circular"
sky_noise = true
"""


def main():
    (table,), one_link = sys.argv[1:], (STUDIES / "one-link.toml").read_text()
    rest = one_link[one_link.index("[interferers") :].replace("cn_db = 0\n", "")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "links.toml"
        links = f"[links]\nfile = {json.dumps(str(Path(table).resolve()))}\n"
        path.write_text(links + TEMPLATE + rest)
        measure("showing", "run.precision_db=10")  # compile
        show("all the links", path)


if __name__ == "__main__":
    main()
