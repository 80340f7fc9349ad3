"""The classroom: lessons, worked examples, exercises and the glossary."""
