"""Optimal policy: under commitment, under discretion and among simple rules, with the welfare that it gives."""
