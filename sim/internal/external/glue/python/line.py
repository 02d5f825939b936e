"""The line to simstudy: requests and replies."""

import array
import json
import os
import sys

try:
    import numpy
except ImportError:
    numpy = None

ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def field(key, text):
    return "\t%s=%s" % (key, str(text).translate(ESCAPES))


def describe(error):
    text = str(error)
    return type(error).__name__ + (": " + text if text else "")


class Line:
    """The two pipes, moved to where neither printing nor input() can reach them."""

    def __init__(self):
        header = json.loads(sys.stdin.buffer.readline())
        self.file, self.script = header["file"], sys.stdin.buffer.read(header["bytes"]).decode()
        self.requests, self.replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr

    def reply(self, fields):
        self.replies.write(("\n@simstudy" + fields + "\t\n").encode(errors="replace"))
        self.replies.flush()

    def fatal(self, text):
        self.reply(field("fatal", text))
        os._exit(1)

    def doubles(self, n):
        values = array.array("d")
        values.fromfile(self.requests, n)
        if sys.byteorder == "big":
            values.byteswap()
        return values
