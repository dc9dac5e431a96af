"""Cohorts by their age: default curves, early bad rates, and the Gini by horizon."""
