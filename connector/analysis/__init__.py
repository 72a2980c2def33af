"""Questions put to the verdicts: audits, requirements, plans, sweeps, proofs and remedies. No I/O."""
