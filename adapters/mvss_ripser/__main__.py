"""`python -m mvss_ripser script.py` runs an unchanged script on our engine."""

from mvss_ripser import _stand_in

if __name__ == "__main__":
    _stand_in.run()
