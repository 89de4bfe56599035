"""`python -m mvss_gudhi script.py` runs an unchanged script on our engine."""

from mvss_gudhi import _stand_in

if __name__ == "__main__":
    _stand_in.run()
