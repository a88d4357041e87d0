"""The tuning constants of the estimator, each with its reason."""

# Shares of the allowance, each of what is left when its stage begins.
APPROACH_SHARE = 0.08  # for each rough step towards the rate asked for; they mostly take less
SEARCH_SHARE = 0.3  # a floor whose sets are not found is missed
FITTING_SHARE = 0.3  # for the rounds that fit the mixture; a poor one wastes every later sample
QUANTISER_SHARE = 0.03

# The rounds of sampling.
ROUND_GROWTH, ROUND_SHARE = 3, 0.7  # the most: over all earlier rounds, and of what is left
# Each method gets at least so much of the other's frames, since a small sample understates its own
# error: first the mixture, and then the populations.
LEAST_SHARES = (0.1, 0.4)
SIDE_POINT = 0.02  # the importance of a curve's point that does not lie beside the goal
PRECISION = 0.02  # a point that is known so well gets no more work
BATCH_BITS = 2**19  # of frames that are handled together, which then stay near the cache
LEAST_FRAMES = 128  # fill the widest vector twice
FIRST_FRAMES, FIRST_BITS = 512, 2**21  # of a new mixture, whichever is less
MOST_ROWS = 40_000  # about so many failures of a point are kept, which allow twice that precision
TASK_BITS = 2**26  # the most for one task of the mixture, so that workers end together
CLUSTER_SECONDS = 1.5  # a shorter stage would end before a cluster has answered

# The tilt of the whole channel.
# Of the harm of a wrong LLR. At 0.8 a waterfall takes a third of the work, but the failures of a
# floor are met later, and their noise has another shape than on the real channel.
STEEPNESS = 0.25
MOST_STRENGTH = 12.0  # at 1 / STEEPNESS, a bit is already as often wrong as right
LEVEL_DEVIATIONS = 0.5  # of a frame's harm between two levels, so that weights stay even
LARGEST_LEVEL = 0.3  # in θ; on a quiet channel one wrong bit more would otherwise decide all

# The populations.
LEAST_POPULATION, MOST_POPULATION = 16, 1024  # fewer leave vectors empty; more gain nothing
POPULATION_BITS = 2**23  # the most in one, for the memory of a thread
# How often each symbol is renewed at each level, in the smallest and the largest runs. The variance
# for given work is about the same, but more renewals find rare kinds of failure more surely.
RENEWALS = (0.35, 3.0)
COLLECTING = 1.5  # frames for each move; those that are decoded at once are the cheaper ones
ACCEPTANCE = 0.3  # the share of kept moves at which a frame changes fastest
FIRST_SHARE_REDRAWN = 0.4  # of the symbols, in one move; it then follows the acceptance
LEAST_SHARE_REDRAWN = 0.015  # smaller moves count as this, or a chaotic decoder would take forever
EVEN_WEIGHTS = 0.7  # of its size; a population whose effective size is smaller is resampled
OVERRUN = 20  # a run that takes so many times its planned frames had a wrong plan, and is given up
LOWEST_RATE = 1e-30  # below it a run counts as 0, or its levels would never end
OVERSHOOT = 1000  # a run ends this far below the rate asked for
NEGLIGIBLE = 0.002  # or at this share of the sets' rate
LEAST_FAMILIES = 5  # populations with fewer effective families among the sets' failures miss them

# The search for sets.
LIST_WORK = 0.12  # of the search's allowance, for one number of odd checks
MOST_LIST_GROWTH = 2.5  # of that, while no set is harmful; a good long code may have none
SLIGHT_WORK = 0.02  # in nominal seconds, to which it may always grow
MISSING_EDGE_SHARE = 0.15  # of the work, for the few sets that a code's lifted form does not have
MARGIN = 12.0  # nats by which a listed orbit may fall short of all the others together
NEAR = 8.0  # and a set that was met by chance, of the worst one
MOST_EDGES_FOR_GROUP = 5000  # a larger code takes only its lift; the whole group is slow to find
MOST_IMAGES = 4096  # of one set under the automorphisms, since a group can be vast
# The hunt draws these at random, as no one value suits every code. LLRs are in units of the usual.
BACKGROUNDS = (0.3, 0.75)  # the LLR outside the set
CLUSTERS, FRESH_IMPULSES = (3, 12), (1.3, 4.5)  # the size of a cluster, and the impulse on it
CLUSTER_JITTER = 2  # in odd checks, so that a cluster now and then takes a slightly worse bit
KEPT_BITS, OVERDRIVE = (0.4, 1.0), (1.0, 2.0)  # the part of a known set, and of its impulse
PATIENCE = 8  # the hunt ends after so many frames for each bit without a new set

# The noise on one set.
MOST_MEMBERS = 600_000  # of all sets in a mixture, so that weighing costs less than decoding
MEMBERS_PER_EDGE = 30  # a long code may have more, since it also decodes more slowly
MOST_SHIFT = 0.9  # of the greatest, so that a hard decision can still arrive right
FLATTENING = 0.5  # the power of the scores by which sets are drawn, since scores are rough
MOST_SLOPE_CHANGE = 1.25  # in one round, since a few heavy failures may have decided it
FITTED_FAILURES = 1000  # a mixture that gave so many effective failures is fitted for the last time
SIGHTINGS = 128  # the heaviest failures of a round, whose sets join the mixture
FRAMES_PER_SIGHTING = 150  # a short round has fewer, since trying a set takes some twenty frames

# A curve.
TOP_RATE = 0.15  # where it begins
CURVE_POINTS = 9  # at least about so many lie between there and the rate asked for
WATERFALL_WIDTH = 6  # in dB, over the root of the length: a rate falls about tenfold over it

# What is reported.
TAIL_WEIGHTS = 24  # the heaviest, from which the weight of an unseen failure is extrapolated
MOST_TAIL_FACTOR = 2  # by which that may exceed the heaviest one seen
# Sets that were not found may have so many times the rate of those met late in the search (or in
# one too short for its lists), and of the others at the end of a list or beyond it.
UNFOUND = (3, 0.75)
TELLING_WEIGHT = 0.003  # a heavier failure has too little noise on any set to be blamed on one
MOST_TRUSTED_SIZE = 16  # a larger set that caught the decoder is often just where its swings ended
MOST_CULPRITS = 6  # enough to draw, and to leave out when two base graphs are compared
LEAST_BLAME = 1e-3  # a set with a smaller share of the rate is no culprit
WIDE = 10  # an interval whose ends are further apart than this factor gets a warning
CEILING_FACTOR = 10  # a run that was cut short is a small one, and may be so many times too low
