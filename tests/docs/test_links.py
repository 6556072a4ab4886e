"""Every relative link in the manual leads to a file, and its anchor to a heading there."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [
    ROOT / "README.md",
    *sorted(p for top in ("docs", "fix_specs", "config") for p in (ROOT / top).rglob("*.md")),
]


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text())


def links(page):
    inline = [child for token in tokens(page) for child in token.children or ()]
    return [link for each in inline if (link := each.attrGet("href") or each.attrGet("src"))]


def anchors(page):
    """As GitHub makes them: lower case, no punctuation, and a number on a repeated heading."""
    seen = Counter()
    for opening, heading in pairwise(tokens(page)):
        if opening.type == "heading_open":
            text = "".join(each.content for each in heading.children)
            anchor = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
            seen[anchor] += 1


def resolves(page, link):
    parts = urlsplit(link)
    if parts.scheme:
        return True
    target = page.parent / unquote(parts.path) if parts.path else page
    return target.exists() and (not parts.fragment or unquote(parts.fragment) in anchors(target))


def broken_links(page):
    return [link for link in links(page) if not resolves(page, link)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_a_missing_file_image_or_heading_is_found(tmp_path):
    (tmp_path / "other.md").write_text("# `[sub_accounts.NAME]`\n## Keys\n## Keys\n")
    page = tmp_path / "page.md"
    page.write_text(
        "# A member's day\n"
        "[a](#a-members-day) [b](other.md#sub_accountsname) [c](other.md#keys-1)\n"
        "[d](gone.md) ![e](gone.png) `[code](not-a-link.md)`\n\n"
        "| Table |\n|---|\n| [f](other.md#keys-2) |\n\n"
        "```sh\n# comment\n```\n"
        "[g](#comment)\n"
    )

    assert broken_links(page) == ["gone.md", "gone.png", "other.md#keys-2", "#comment"]
