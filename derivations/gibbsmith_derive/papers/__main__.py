"""The second process of ``check``: it takes a time limit and names, and prints JSON."""

import json
import sys

from gibbsmith_derive.papers import check

if __name__ == "__main__":
    print(json.dumps(check(sys.argv[2:], float(sys.argv[1]))))
