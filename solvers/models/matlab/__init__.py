"""The part of MATLAB that Dynare projects need, followed as data.

Numbers that depend on parameters are kept as formulas, so a script is read once and sliders then
follow it as fast as any equation. It sees the project's files, and has no other input
or output.
"""
