"""The samples in the manual, so that tests can run them."""

import re

from harness.proxy import CHECKOUT


def sample(page, heading, language):
    """The first block in that language under the heading."""
    text = (CHECKOUT / "docs" / page).read_text()
    section = text.split(f"# {heading}\n")[1].split("\n## ")[0]
    return re.search(f"```{language}\n(.*?)```", section, re.DOTALL)[1]
