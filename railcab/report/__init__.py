"""Self-contained HTML reports.

`page` and `charts` give the look that every report shares. The other modules make the report of one run,
and the comparison of several.
"""

from railcab.report.comparison import write_comparison
from railcab.report.run import write_report

__all__ = ["write_comparison", "write_report"]
