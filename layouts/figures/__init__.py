"""Plotly figures as plain dicts.

Colours are "@name" tokens that the browser fills from the theme, and `palette` for a notebook.
"""
