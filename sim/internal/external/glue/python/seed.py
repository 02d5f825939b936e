"""Seeds the generators of random numbers, wherever the script keeps them."""

import collections
import gc
import hashlib
import os
import random
import struct
import sys

LIBRARIES = os.path.dirname(os.__file__)
RESEED = random.Random.seed


class AfterImport:
    """Calls a function with a module as soon as that has been imported."""

    def __init__(self, name, function):
        self.name, self.function = name, function
        if name in sys.modules:
            function(sys.modules[name])
        else:
            sys.meta_path.insert(0, self)

    def find_spec(self, name, path=None, target=None):
        if name != self.name:
            return None
        finders = [finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec")]
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in finders)), None)
        if spec and hasattr(spec.loader, "exec_module"):
            execute = spec.loader.exec_module

            def execute_and_call(module):
                execute(module)
                if module.__name__ == name:
                    self.function(module)

            spec.loader.exec_module = execute_and_call
        return spec


def tag_of(value):
    """Returns two words that stand for a value in every process."""
    return list(struct.unpack("<2I", hashlib.sha256(repr(value).encode()).digest()[:8]))


def as_integer(words):
    return sum(word << 32 * i for i, word in enumerate(words))


def is_library(file):
    return not file or file.startswith(LIBRARIES) or "site-packages" in file or "dist-packages" in file


class Seeder:
    """Gives every generator a stream of its own in each replicate.

    A stream's seed is the replicate's six words and then some that stand for the generator:

        1, 2        random, numpy.random
        3 + i       the generator that the i-th call of default_rng made while the script loaded
        0, i        the i-th call of default_rng without a seed in the replicate
        0, 0, ...   any other; see the callers of other_seed
    """

    def __init__(self):
        self.loading, self.lasting, self.others, self.numba = True, [], [], None
        self.has_generators = numpy and hasattr(numpy.random, "default_rng")
        if self.has_generators:
            self.default_rng, numpy.random.default_rng = numpy.random.default_rng, self.new_generator
            # NumPy asks this function for the entropy of whatever is made without a seed.
            numpy.random.bit_generator.randbits = lambda bits: self.entropy(sys._getframe(1)) % (1 << bits)
        self.seed_unseeded_twisters()
        AfterImport("numba", self.found_numba)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(before=self.count_fork, after_in_child=self.seed_child)
        self.seed([1])  # what the script draws while it loads is the same in every process

    def other_seed(self, *tag):
        return self.words + [0, 0, *tag]

    def new_generator(self, seed=None):
        if seed is None:
            self.made += 1
            seed = self.words + [0, self.made]
        generator = self.default_rng(seed)
        if self.loading:
            self.lasting.append(generator)
        return generator

    def entropy(self, caller):
        """Stands in for the system's entropy. Each module has its own count, since a library may ask only once."""
        module = caller.f_globals.get("__name__")
        self.asked[module] += 1
        return int.from_bytes(hashlib.sha256(repr((self.words, module, self.asked[module])).encode()).digest(), "little")

    def seed_unseeded_twisters(self):
        def seed_or_derive(generator, a=None, *args, **options):
            if a is None:
                caller = sys._getframe(1)
                while caller.f_globals is vars(random):
                    caller = caller.f_back
                if caller.f_globals.get("__name__") != "tempfile":  # names of files must differ between processes
                    a = self.entropy(caller)
            return RESEED(generator, a, *args, **options)

        random.Random.seed = seed_or_derive

    def found_numba(self, numba):
        self.numba = sys.modules.get("numba._helperlib")
        self.seed_numba()

    def seed_numba(self):
        if hasattr(self.numba, "rnd_seed"):
            for i, state in enumerate((self.numba.rnd_get_py_state_ptr(), self.numba.rnd_get_np_state_ptr())):
                words = self.other_seed(1, i)
                self.numba.rnd_seed(state, struct.pack("=%dI" % len(words), *words))

    def count_fork(self):
        self.forks += 1

    def seed_child(self):
        # A child that is made on loading serves many replicates, and must not repeat the child of another worker.
        self.seed(list(struct.unpack("6I", os.urandom(24))) if self.loading else self.other_seed(2, self.forks))

    def seed(self, words):
        self.words, self.made, self.forks, self.asked = words, 0, 0, collections.defaultdict(int)
        # The last word differs, or both Mersenne twisters would give the same numbers.
        RESEED(random._inst, as_integer(words + [1]))
        if numpy:
            numpy.random.seed(words + [2])
        for i, generator in enumerate(self.lasting):
            seed_generator(generator.bit_generator, words + [3 + i])
        for generator, tag in self.others:
            seed_generator(generator, self.other_seed(3, *tag))
        if self.numba:
            self.seed_numba()

    def finish_loading(self):
        """Finds the generators that the script has made. Each is known by its state, which all processes share."""
        self.loading, self.modules = False, set(sys.modules)
        self.module_count = len(sys.modules)
        objects = gc.get_objects()
        kinds = {kind for kind in set(map(type, objects)) if self.is_generator(kind)}
        self.adopt([(x, state_of(x)) for x in objects if type(x) in kinds])

    def adopt_late(self):
        """Finds the generators at the top of the user's modules that a call has imported, and reports whether there are any."""
        names = [name for name in list(sys.modules) if name not in self.modules]
        self.modules.update(names)
        self.module_count = len(sys.modules)
        found = []
        for name in sorted(names):
            members = getattr(sys.modules.get(name), "__dict__", {})
            if not is_library(members.get("__file__")):
                found += [(x, (name, key)) for key, x in members.items() if self.is_generator(type(x))]
        return self.adopt(found)

    def is_generator(self, kind):
        kinds = (random.Random,)
        if self.has_generators:
            r = numpy.random
            kinds += (r.RandomState, r.Generator, r.bit_generator.BitGenerator, r.SeedSequence)
        return issubclass(kind, kinds) and not issubclass(kind, random.SystemRandom)

    def adopt(self, found):
        """Takes on pairs of a generator and what it is known by, leaving out those that are seeded through another."""
        seeded = [random._inst, *(x for x, _ in self.others), *(x.bit_generator for x in self.lasting)]
        if numpy:
            seeded.append(numpy.random.mtrand._rand)
        covered = {id(part) for x in seeded for part in [x, *parts_of(x)]}
        before = len(self.others)
        found = [(getattr(x, "bit_generator", x), name) for x, name in found]
        for x, name in sorted(found, key=lambda pair: -len(parts_of(pair[0]))):
            if id(x) not in covered:
                covered.update(map(id, [x, *parts_of(x)]))
                self.others.append((x, tag_of(name)))
        return len(self.others) > before


def parts_of(generator):
    """Returns the bit generator and the seed sequence within one of NumPy's generators."""
    parts = []
    for name in ("_bit_generator", "_seed_seq"):
        if getattr(generator, name, None) is not None:
            generator = getattr(generator, name)
            parts.append(generator)
    return parts


def state_of(generator):
    if isinstance(generator, random.Random):
        return generator.getstate()
    generator = getattr(generator, "_bit_generator", generator)
    with numpy.printoptions(threshold=sys.maxsize):
        return repr(generator.state)


def seed_generator(generator, words):
    if isinstance(generator, random.Random):
        RESEED(generator, as_integer(words))
    elif isinstance(generator, numpy.random.RandomState):
        if isinstance(generator._bit_generator, numpy.random.MT19937):
            generator.seed(words)
        else:
            generator.set_state({**type(generator._bit_generator)(words).state, "has_gauss": 0, "gauss": 0.0})
    elif isinstance(generator, numpy.random.SeedSequence):
        # The sequence itself may serve as a fixed seed, so only the numbers of its children change.
        generator.__init__(generator.entropy, spawn_key=generator.spawn_key, pool_size=generator.pool_size,
                           n_children_spawned=tag_of(words)[0] >> 1)
    elif isinstance(getattr(generator, "_seed_seq", None), numpy.random.SeedSequence):
        generator._seed_seq.__init__(words)  # from which generators are spawned
        generator.state = type(generator)(generator._seed_seq).state
    else:
        generator.state = type(generator)(words).state
