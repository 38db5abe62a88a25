"""Whether a run does what its scenario means. Findings here are warnings; docs/verdict.md defines each."""
