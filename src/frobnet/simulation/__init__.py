"""The paper's simulations and the audit. Every number here is from synthetic graphs."""
