"""The tuning constants of the estimator, each with its reason."""

# Shares of the budget, each of what is left when its stage begins.
PILOT_SHARE = 0.1  # finds the waterfall and the cost of a run; it mostly takes far less
SEARCH_SHARE = 0.35  # one thread looks for sets while the others begin to split
TUNING_SHARE = 0.2  # a poor mixture wastes every later sample
CURVE_END_SHARE = 0.7  # of that, for a curve's last point, from which the others are guessed
SAMPLING_SHARE = 0.3  # the rest goes to splitting, for as long as that is the less precise
PLAIN_SHARE = 0.2  # for plain simulation where it may see failures, since it has no blind spot
PLAIN_SPEED = 20  # plain frames decode far sooner than failing ones, and the estimate may be low
MAIN_POINT_SHARE = 4  # of a curve's last points, which give the operating point, over the others
PRECISION = 0.02  # a point that is known so well gets no more work

# Splitting.
TOP_RATE = 0.15  # where it starts: down to here, plain simulation is cheaper
PILOT_RUNS, PILOT_RATE = 2, 1e-4  # the pilot goes at least so far, to see the slope of a curve
OVERSHOOT = 300  # a run ends this far below the rate asked for, so that few end above it by chance
FIRST_STEP = 6  # in dB, over the root of the length, by which a waterfall narrows
LEVEL_NATS = 2.0  # the fall at each level; after smaller steps, more frames fail at one level only
MOVES = 36  # at each level, so that a chain forgets that it also failed at the last one
MOVES_PER_WORD = 8  # the word matters only to ties and rounding, so it is seldom drawn anew
STATES, SPACING = 6, 3  # each chain gives so many frames, so many moves apart, to the next level
ACCEPTANCE = 0.3  # the share of kept moves at which a chain travels fastest
LEAST_MOVE = 0.03  # a chaotic decoder rejects even the smallest moves, so they shrink no further
RUN_SHARE = 1 / 22  # of the budget: enough runs for an interval, each with many chains
LONGEST_RUN = 0.25  # of the budget; a run that ends there still serves the noisier points
FIRST_RUNS = 6  # show whether splitting has anything to explain
LEAST_CHAINS, MOST_CHAINS = 16, 400  # fewer leave vectors empty; more leave the cache
KEPT_FRAMES = (8, 64)  # of a run at each point, for its causes; fewer of a long code
LOWEST_RATE = 1e-30  # below it a run counts as 0, or its levels would never end
LIMIT_FACTOR = 10  # a run that was cut short gives an upper limit of this times its last rate

# The search for sets.
LIST_WORK = 0.06  # of the budget, for one number of odd checks
OPEN_STAIRCASE_SHARE = 0.15  # of that, for the few sets that closing a staircase changes
MARGIN = 12.0  # nats by which a listed orbit may fall short of all the others together
NEAR = 8.0  # and a set that was met by chance, of the worst one
MOST_IMAGES = 4096  # of one set under the automorphisms, since a group can be vast
# The hunt draws these at random, as no one value suits every code. LLRs are in units of the usual.
BACKGROUNDS = (0.25, 0.65)  # the LLR outside the set
CLUSTERS, FRESH_IMPULSES = (4, 12), (1.5, 5.0)  # the size of a cluster, and the impulse on it
CLUSTER_JITTER = 2.5  # in odd checks, so that a cluster now and then takes a slightly worse bit
KEPT_BITS, OVERDRIVE = (0.4, 1.0), (1.0, 2.0)  # the part of a known set, and of its impulse
PATIENCE = 8  # the hunt ends after so many frames for each bit without a new set

# Importance sampling.
MOST_MEMBERS = 600_000  # of all sets in a mixture, so that weighing costs less than decoding
MEMBERS_PER_EDGE = 30  # a long code may have more, since it also decodes more slowly
MOST_TILT = 0.9  # of the greatest shift, so that a hard decision can still arrive right
FLATTENING = 0.5  # the power of the scores by which sets are drawn, since scores are rough
ROUNDS, LATER_ROUNDS = 4, 2  # of tuning; a later point starts from its neighbour, so needs fewer
ROUND_SAMPLING = 0.7  # of a round; the rest tries the sets that its failures were caught in
MOST_TILT_CHANGE = 1.25  # in one round, since a few heavy failures may have decided it
SIGHTINGS = 128  # the heaviest failures of a round, whose sets join the mixture
HANDOVER = 15  # a kind of failure that is sampled fewer times than this is left to splitting
TASKS = 32  # for one stage: few enough to be cheap, and little is lost when it ends
BATCH_BITS = 2**18  # of frames that are handled together, which then stay in the cache

# What is reported.
END_MARGIN = 2  # a curve ends this far below the rate asked for, so that its band passes it too
CURVE_POINTS = 10  # about so many lie between the top of the waterfall and the rate asked for
CONTRADICTION = 0.995  # the confidence with which plain simulation overrules an estimate
# Past the first correction, splitting can fall short by that correction times the second factor.
NOTABLE_CORRECTION, UNSEEN_CORRECTION = 1.01, 1.5
MOST_MISSED = 5  # caps the allowance for what splitting misses, or its interval would have no end
TELLING_WEIGHT = 0.003  # a heavier failure has too little noise on any set to be blamed on one
MOST_CULPRITS = 6  # enough to draw, and to leave out when two base graphs are compared
WIDE = 10  # an interval whose ends are further apart than this factor gets a warning
