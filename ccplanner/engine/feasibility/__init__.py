"""Allowances, cost and accrual."""
