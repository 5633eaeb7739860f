"""Fitting with pure ε-differential privacy. This folder is all the code that sees the real rows.

    files → reading → curator (queries, noise) → a private part → stand-in graph → the ordinary fit

Read `public` (what is promised, and what is not secret), `reading`, `queries` (each with its proof), `curator` and
`fitting`, in that order. The argument is this:

1. Inputs that differ in one unit are read into `Ties` that differ by one of the unit's changes, or not at all.
2. Under each such change, a query's whole-number answer moves by at most its declared sensitivity, in the L1 norm.
3. So discrete Laplace noise of a scale b makes that answer (sensitivity ÷ b)-private for that change.
4. These costs add up, even if later queries are chosen from earlier answers, so long as no total can pass ε (Rogers,
   Roth, Ullman and Vadhan 2016, "Privacy odometers and filters").
5. All else is computed from those answers and from public facts, which costs nothing.

No outside expert has reviewed this argument or its code.
"""
