"""`python -m compare.benchmark`: what do they cost?"""
