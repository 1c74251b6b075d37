"""The subcommands that answer a question about a system."""

from consec.cli.design import design
from consec.cli.importance import importance
from consec.cli.longest_run import longest_run

__all__ = ["design", "importance", "longest_run"]
