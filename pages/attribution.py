"""Where does the risk come from, and what would change it?"""

from pages.common import shell
from pages.parts.attribution.page import render

shell.page(render)
