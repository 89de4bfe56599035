"""`python -m compare.validate`: are the barcodes right?"""
