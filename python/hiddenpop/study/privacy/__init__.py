"""Keeps every respondent unidentifiable in what a study writes. docs/privacy.md says how."""
