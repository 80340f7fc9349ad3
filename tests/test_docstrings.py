"""The source says what each thing is, and its examples run."""

import ast
import doctest
import importlib
import inspect
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import riskcore
from riskcore.locations import APP_FOLDER

FILES = sorted(file for folder in ("riskcore", "pages") for file in (APP_FOLDER / folder).rglob("*.py"))
TEXTS = {
    ".".join(file.relative_to(APP_FOLDER).with_suffix("").parts): file.read_text(encoding="utf-8")
    for file in FILES
}
TREES = {module: ast.parse(text) for module, text in TEXTS.items()}
CLASSES = [
    (module, node) for module, tree in TREES.items() for node in tree.body if isinstance(node, ast.ClassDef)
]


@pytest.mark.parametrize("module", [module for module, text in TEXTS.items() if ">>> " in text])
def test_the_examples_run(module, mexico, monkeypatch):
    monkeypatch.chdir(APP_FOLDER)
    names = {"riskcore": riskcore, "np": np, "pd": pd, "prices": mexico}
    imported = importlib.import_module(module.removesuffix(".__init__"))
    failed, attempted = doctest.testmod(imported, globs=names, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert attempted and not failed


@pytest.mark.parametrize("name", [name for name in riskcore.__all__ if name != "__version__"])
def test_an_exported_name_has_its_parameters_and_an_example(name):
    exported = getattr(riskcore, name)
    text = inspect.getdoc(exported)
    assert "Examples\n--------\n" in text
    if inspect.isclass(exported):
        assert "Parameters\n----------\n" in text or "Attributes\n----------\n" in text
    else:
        assert [one for one in inspect.signature(exported).parameters if one not in text] == []
        assert "Returns\n-------\n" in text or "Yields\n------\n" in text


def test_every_public_definition_says_what_it_is():
    def is_bare(node):
        is_definition = isinstance(node, ast.FunctionDef | ast.ClassDef)
        return is_definition and not node.name.startswith("_") and not ast.get_docstring(node)

    def is_override(module, owner, name):
        bases = getattr(importlib.import_module(module), owner).__mro__[1:] if module.count(".") else ()
        return any(hasattr(base, name) for base in bases)

    bare = [module for module, tree in TREES.items() if tree.body and not ast.get_docstring(tree)]
    bare += [f"{module}.{node.name}" for module, tree in TREES.items() for node in tree.body if is_bare(node)]
    bare += [
        f"{module}.{owner.name}.{node.name}"
        for module, owner in CLASSES
        for node in owner.body
        if is_bare(node) and not owner.name.startswith("_") and not is_override(module, owner.name, node.name)
    ]
    assert not bare, "\n".join(bare)


def test_no_two_classes_share_a_name():
    assert [
        name for name, count in Counter(node.name for _module, node in CLASSES).items() if count > 1
    ] == []
