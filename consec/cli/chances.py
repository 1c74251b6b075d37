"""The subcommands that compute a reliability."""

from consec.cli.network import network
from consec.cli.reliability import reliability
from consec.cli.table import table

__all__ = ["network", "reliability", "table"]
