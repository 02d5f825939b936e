"""Writes to a journal which files and packages the script uses, so that stored
work is not reused when they change. The package `inputs` describes its lines."""

import functools
import genericpath
import importlib.util
import os
import stat
import sys


def version_of(name, module):
    """Returns the version of a package, or None."""
    version = getattr(module, "__dict__", {}).get("__version__")
    if not isinstance(version, str):
        try:
            from importlib import metadata

            version = metadata.version(name)
        except Exception:
            return None
    return "_".join(version.split())


def pattern_in(frame):
    """Returns the pattern for which glob or pathlib lists a folder, or a star."""
    while frame and frame.f_globals.get("__name__") in ("glob", "pathlib"):
        if frame.f_code.co_name == "_glob1":
            return frame.f_locals.get("pattern", "*")
        if frame.f_code.co_name in ("glob", "rglob") and frame.f_globals["__name__"] == "pathlib":
            pattern = str(frame.f_locals.get("pattern", "*"))
            return pattern if frame.f_code.co_name == "glob" and "/" not in pattern else "*"
        if frame.f_code.co_name == "_rlistdir":
            break
        frame = frame.f_back
    return "*"


is_there, is_file = os.path.exists, os.path.isfile  # as they are before they are watched


class Watcher:
    def __init__(self):
        self.journal = os.open(os.environ["SIMSTUDY_JOURNAL"], os.O_WRONLY | os.O_APPEND)
        self.standard = os.path.dirname(os.__file__) + os.sep
        self.temporary = os.path.dirname(os.environ["SIMSTUDY_JOURNAL"]) + os.sep
        self.project = os.getcwd() + os.sep
        self.usual = {os.path.abspath(folder) for folder in sys.path}
        self.said, self.files, self.modules, self.count = set(), set(), set(), 0

    def say(self, *fields):
        if fields not in self.said:
            self.said.add(fields)
            os.write(self.journal, ("\t".join(map(str, fields)) + "\n").encode(errors="replace"))

    def installed(self, path):
        return path.startswith(self.standard) or self.packaged(path)

    def packaged(self, path):
        return "site-packages" + os.sep in path or "dist-packages" + os.sep in path

    def file(self, path, writing=False):
        path = os.path.abspath(os.fsdecode(path))
        if self.installed(path) or path.startswith(self.temporary):
            return
        if path.endswith(".pyc") and "__pycache__" in path:  # Python reads this in place of the source
            if writing:
                return
            path = importlib.util.source_from_cache(path)
        self.files.add(path)
        name = os.fsencode(path).hex()
        if writing:
            return self.say("wrote", name)
        try:
            status = os.stat(path)
        except OSError:
            return self.say("read", name, -1, 0)
        if stat.S_ISREG(status.st_mode):
            self.say("read", name, status.st_size, "%.6f" % status.st_mtime)

    def opened(self, event, args):
        if event == "open":
            path, mode, flags = args
            writing = bool(flags & (os.O_WRONLY | os.O_RDWR))
            # A file that is opened for both, as numpy.memmap does, is most often only read.
            if flags & os.O_RDWR and not flags & (os.O_TRUNC | os.O_APPEND | os.O_CREAT) and not isinstance(path, int):
                self.say("updates", os.fsencode(os.path.abspath(path)).hex())
                writing = False
            # Without a mode, a relative path may start from another folder than ours.
            if isinstance(path, int) or mode is None and not writing and not os.path.isabs(path):
                return
            # Source that is read to show it in a traceback changes no result.
            caller = sys._getframe(2).f_back
            if caller is None or caller.f_globals.get("__name__") != "linecache":
                self.file(path, writing)
        elif event in ("os.listdir", "os.scandir"):
            # A script may load all the files of a folder, and so a new one too. Import lists every folder on its path.
            path = os.path.abspath(os.fsdecode(args[0] or "."))
            caller = sys._getframe(2)
            module = caller.f_globals.get("__name__", "")
            if not self.installed(path) and "importlib" not in module and not module.startswith("pkg_resources"):
                self.say("listed", os.fsencode(path).hex(), os.fsencode(pattern_in(caller)).hex())
        elif event == "os.rename":
            self.file(args[1], True)
        elif event == "os.mkdir":
            if not is_there(args[0]):
                self.file(args[0], True)
        elif is_file(args[0]):
            self.file(args[0])

    def is_users(self, frame):
        file = frame.f_code.co_filename
        return not file.startswith("<") and not self.installed(file)

    def sought(self, path):
        path = os.path.abspath(os.fsdecode(path))
        if not self.installed(path + os.sep) and not path.startswith(self.temporary):
            self.say("sought", os.fsencode(path).hex(), int(is_there(path)))

    def watch_question(self, owner, name):
        """Makes a function that asks about a path report it. A library's questions count only within the project."""
        ask = getattr(owner, name)

        @functools.wraps(ask)
        def asking(*args, **options):
            try:
                path = os.fsdecode(args[0])
                if not os.path.isabs(path) or path.startswith(self.project) or self.is_users(sys._getframe(1)):
                    self.sought(path)
            except Exception:
                pass
            return ask(*args, **options)

        setattr(owner, name, asking)
        if getattr(genericpath, name, None) is ask:  # where pickle looks for it
            setattr(genericpath, name, asking)

    def watch_pathlib(self, pathlib):
        for name in ("exists", "is_file", "is_dir"):
            self.watch_question(pathlib.Path, name)

    def find_spec(self, name, path=None, target=None):
        """Is the last to be asked for a module, so the import is about to fail. It would not once the module is there."""
        caller = sys._getframe(1)
        while caller.f_back and "importlib" in caller.f_globals.get("__name__", ""):
            caller = caller.f_back
        if self.is_users(caller):
            for folder in path or sys.path:
                if isinstance(folder, str) and is_there(folder or "."):
                    for ending in ("", ".py"):
                        self.sought(os.path.join(folder, name.rpartition(".")[2] + ending))

    def listen(self):
        for name in ("exists", "lexists", "isfile", "isdir"):
            self.watch_question(os.path, name)
        AfterImport("pathlib", self.watch_pathlib)
        sys.meta_path.append(self)
        events = frozenset(("open", "os.listdir", "os.scandir", "os.rename", "os.mkdir", "ctypes.dlopen", "sqlite3.connect"))

        def hook(event, args):
            if event in events:
                try:
                    self.opened(event, args)
                except Exception:  # nothing that goes wrong here is the script's fault
                    pass

        if hasattr(sys, "addaudithook"):  # from Python 3.8
            sys.addaudithook(hook)

    def scan(self):
        """Finds the packages that have been loaded, and modules that were loaded without being opened."""
        if len(sys.modules) == self.count:
            return
        for name, module in list(sys.modules.items()):
            if name in self.modules:
                continue
            self.modules.add(name)
            try:  # a lazy module would load itself if asked in the usual way
                path = object.__getattribute__(module, "__dict__").get("__file__")
            except AttributeError:
                continue
            if not isinstance(path, str):
                continue
            path = os.path.abspath(path)
            if path not in self.files and not self.installed(path) and is_file(path):
                self.file(path)
            if "." in name or name.startswith("_"):
                continue
            folder = os.path.dirname(path)
            if os.path.basename(path).startswith("__init__."):
                folder = os.path.dirname(folder)
            if self.packaged(path) or not self.installed(path) and "__version__" in vars(module):
                version = version_of(name, module)
                if version:
                    self.say("software", name, version if folder in self.usual else version + " (own library)")
        self.count = len(sys.modules)


watcher = Watcher()


def watch_start():
    """Is called once, just before the script loads."""
    watcher.say("software", "Python", sys.version.split()[0])
    watcher.listen()


def watch_packages():
    """Is called when the script has loaded, and before each reply."""
    watcher.scan()
