"""Seeds the generators of random numbers."""

import random


class Seeder:
    """Seeds random, numpy.random and the generators that come from default_rng."""

    def __init__(self):
        self.loading, self.lasting = True, []
        if numpy and hasattr(numpy.random, "default_rng"):
            self.default_rng, numpy.random.default_rng = numpy.random.default_rng, self.new_generator
        self.seed([1])  # what the script draws while it loads is the same in every process

    def new_generator(self, seed=None):
        if seed is None:
            self.made += 1
            seed = self.words + [0, self.made]
        generator = self.default_rng(seed)
        if self.loading:
            self.lasting.append(generator)
        return generator

    def seed(self, words):
        self.words, self.made = words, 0
        # The last word differs, or both Mersenne twisters would give the same numbers.
        random.seed(sum(word << 32 * i for i, word in enumerate(words + [1])))
        if numpy:
            numpy.random.seed(words + [2])
        for i, generator in enumerate(self.lasting):
            generator.bit_generator.state = type(generator.bit_generator)(words + [3 + i]).state
