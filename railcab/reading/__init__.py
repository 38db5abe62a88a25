"""The one layer that reads users' files.

`text` decodes a file, unless `foreign` finds it to be of another format. `parsing` turns YAML or JSON into a `tree`
whose values know where they were written. `overrides` edits that tree, and `schema` validates it, with `quantities`
for numbers and their units. `tables` reads delimited text and workbooks.
"""
