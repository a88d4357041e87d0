"""The tuning constants of the estimator, each with its reason."""

# Shares of the allowance, each of what is left when its stage begins.
APPROACH_SHARE = 0.06  # for each rough step towards the rate asked for; they mostly take less
SEARCH_SHARE = 0.33  # a floor whose sets are not found is missed
FIRST_RUNS_SHARE = 0.15  # for the first runs of splitting, which show what more would cost
FIRST_SHARE = 0.3  # for a first estimate of the main points, and then as much for the others
ROUNDS = 3  # of tuning; a curve's other points start from a tuned neighbour, and have one
ROUND_SHARE = 0.2  # of a first estimate, for each; a poor mixture wastes every later sample
SPLITTING_SHARES = (0.1, 0.85)  # the least and the most; it grows with its part of the error
PRECISION = 0.02  # a point that is known so well gets no more work
BATCH_BITS = 2**19  # of frames that are handled together, which then stay near the cache
LEAST_FRAMES = 64  # fill the widest vector
MOST_ROWS = 40_000  # about so many failures of a point are kept, which allow twice that precision
TASK_BITS = 2**24  # the most for one task, which is then worth sending to a cluster
CLUSTER_SECONDS = 1.5  # a shorter stage would end before a cluster has answered

# The tilt of the whole frame.
STEEPNESS = 0.8  # of the harm of a wrong LLR; it predicts failures better than 1
MOST_STRENGTH = 4.0  # at 1 / STEEPNESS, a bit is already as often wrong as right
MOST_TABLE_ROWS = 5 * 2**16  # for all kinds of symbols together, since each round builds them anew
# Each rung's part of the tilt, and how often it is drawn. The low rungs find the rare failures of
# frames that look harmless, and the last is the plain channel, which bounds every weight.
RUNGS = (1, 0.85, 0.72, 0.6, 0.45, 0.3, 0)
RUNG_CHANCES = (0.13, 0.22, 0.22, 0.16, 0.13, 0.09, 0.05)
# Where plain simulation would see enough failures, so does a weak tilt, and it misses no kind.
WEAK_TILT, WEAK_SETS = 0.3, 0.03  # its parts of the usual tilt, and of the usual share for sets
WEAK_GAIN = 13  # its effective failures, over the plain ones in as many frames as a first estimate
WEAK_SPEED = 3  # and its frames are decoded so many times as fast, since few fail
LEAST_WEAK_FAILURES = 25
MOST_FAILING = 0.6  # if more of the tilted frames fail, the rungs lie past the waterfall
FITTED_FAILURES = 300  # the effective number for a fit, whose noise then adds little variance

# The search for sets.
LIST_WORK = 0.12  # of the search's allowance, for one number of odd checks
MISSING_EDGE_SHARE = 0.15  # of that, for the few sets that a code's lifted form does not have
MARGIN = 12.0  # nats by which a listed orbit may fall short of all the others together
NEAR = 8.0  # and a set that was met by chance, of the worst one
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
SET_SHARES = (0.03, 0.35)  # of the frames, if the sets explain none of the rate, or all
SIGHTINGS = 128  # the heaviest failures of a round, whose sets join the mixture

# A curve.
TOP_RATE = 0.15  # where it begins
CURVE_POINTS = 9  # at least about so many lie between there and the rate asked for
WATERFALL_WIDTH = 6  # in dB, over the root of the length: a rate falls about tenfold over it

# What is reported.
TAIL_WEIGHTS = 24  # the heaviest, from which the weight of an unseen failure is extrapolated
MOST_TAIL_FACTOR = 5  # by which that may exceed the heaviest one seen
# Sets that were not found may have so many times the rate of those met late in the search (or in
# one too short for its lists), and of the others at the end of a list or beyond it.
UNFOUND = (3, 0.75)
TELLING_WEIGHT = 0.003  # a heavier failure has too little noise on any set to be blamed on one
MOST_CULPRITS = 6  # enough to draw, and to leave out when two base graphs are compared
LEAST_BLAME = 1e-3  # a set with a smaller share of the rate is no culprit
WIDE = 10  # an interval whose ends are further apart than this factor gets a warning
# Without splitting, an estimate from too few effective failures can be far too low. The more tilted
# frames have failed (the first pair), the better the tail is known, and the fewer will do.
LEAST_EFFECTIVE = (100, 1000), (7, 2.5)

# Splitting.
LEVEL_NATS = 2.0  # the fall at each level; after smaller steps, more frames fail at one level only
MOVES = 36  # at each level, so that a chain forgets that it also failed at the last one
STATES, SPACING = 6, 3  # each chain gives so many frames, so many moves apart, to the next level
ACCEPTANCE = 0.3  # the share of kept moves at which a chain travels fastest
LEAST_MOVE = 0.03  # a chaotic decoder rejects even the smallest moves, so they shrink no further
FIRST_RUNS = 6  # show whether splitting has anything to explain
LEAST_CHAINS, MOST_CHAINS = 16, 512  # fewer leave vectors empty; more leave the cache
KEPT_FRAMES = (16, 64)  # of a run at each point, for its causes; fewer of a long code
LOWEST_RATE = 1e-30  # below it a run counts as 0, or its levels would never end
OVERSHOOT = 100  # a run ends this far below the rate asked for, so that few end above it by chance
MOST_HANDED_OVER = 8  # of the heaviest sampled failures, whose kind is left to splitting
SHORTFALL = 0.5  # of its part, by which splitting was seen to be too low for chaotic decoders
WATERFALL_BLAME = 0.02  # where sets explain less, the tilt mostly does better than splitting
BLIND = 4  # splitting that finds so many times less than sampling has missed a floor
