"""MkDocs hooks that put the README, the validation record and the examples in the manual's site.

In the repository these lie beside `docs/`, and in the site inside it, so the links are adapted.
"""

import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]


class Examples(griffe.Extension):
    """Shows a docstring's example as code, which griffe does only under the plural heading."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")


def on_files(files, config):
    paths = [ROOT / "LICENSE", *(ROOT / "results").rglob("*"), *(ROOT / "examples").rglob("*")]
    sources = {path.relative_to(ROOT).as_posix(): path for path in paths if path.is_file()}
    for name, path in {"index.md": ROOT / "README.md", **sources}.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, page, **_):
    markdown = markdown.replace("<details>", "<details markdown>")  # or its tables stay as text
    if Path(page.file.abs_src_path).is_relative_to(ROOT / "docs"):
        to_docs = "../" * page.file.src_uri.count("/")
        markdown = markdown.replace(f"]({to_docs}../README.md", f"]({to_docs}index.md")
        return markdown.replace(f"]({to_docs}../", f"]({to_docs}")
    return re.sub(r"\]\(((?:\.\./)*)docs/", r"](\1", markdown)
