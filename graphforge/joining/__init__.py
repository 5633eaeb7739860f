"""A model of several tables: an ordinary recipe for each many-to-many relation, and a joiner for all the rest."""
