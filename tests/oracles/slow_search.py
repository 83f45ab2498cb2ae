"""A slow global maximum-likelihood search that shares no code with the package.

Parameters are ordered as ``dist.fit`` returns them: shapes, loc, scale.
"""

import itertools
import zlib

import numpy as np
from scipy import optimize, special

LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)

# Kernels: log densities and samplers.


def _normal(u):
    return -0.5 * u * u - LOG_ROOT_2PI


def _pearson7(u, k, r):
    constant = np.log(special.poch(k - 0.5, 0.5) / np.sqrt(np.pi * r))
    return constant - k * np.log1p(u * u / r)


def _kotz(u, k, r, s):
    p = (k - 0.5) / s
    constant = np.log(s) + p * np.log(r) - special.gammaln(p)
    return constant + special.xlogy(2 * k - 2, abs(u)) - r * abs(u) ** (2 * s)


def _logistic(u):
    return -u * u - 2 * np.log1p(np.exp(-u * u)) - np.log(0.673718238857754)


def _log_bessel_k(k, z):
    """Debye's expansion of log K_k(z), good to 1e-8 from k = 30."""
    root = np.hypot(k, z)
    p = (k / root) ** 2
    u1 = (3 - 5 * p) / 24
    u2 = np.polyval([385, -462, 81], p) / 1152
    u3 = np.polyval([-425425, 765765, -369603, 30375], p) / 414720
    u4 = np.polyval([185910725, -446185740, 349922430, -94121676, 4465125], p)
    series = 1 - (u1 - (u2 - (u3 - u4 / 39813120 / root) / root) / root) / root
    return np.log(series * np.sqrt(np.pi / 2 / root)) - root + k * np.arcsinh(k / z)


def _bessel(u, k, r):
    mass = k * np.log(2) + np.log(r * np.sqrt(np.pi)) + special.gammaln(k + 0.5)
    # The floor on z and the limit on k keep kve from overflowing.
    k, z = np.broadcast_arrays(k, np.maximum(abs(u) / r, 1e-8))
    low = (k < 30) & (z < 1e3)
    log_k = np.empty(z.shape)
    log_k[low] = np.log(special.kve(k[low], z[low])) - z[low]
    log_k[~low] = _log_bessel_k(k[~low], z[~low])
    return k * np.log(z) + log_k - mass


def _cn(u, nu, gamma):
    z = 0.5 * u * u
    mixture = nu * np.sqrt(gamma) + (1 - nu) * np.exp((gamma - 1) * z)
    return np.log(mixture) - gamma * z - LOG_ROOT_2PI


def _slash(u, nu):
    a, z = np.broadcast_arrays(nu + 0.5, 0.5 * u * u)
    p = special.gammainc(a, z)
    out = np.log(p) + special.gammaln(nu + 0.5) - a * np.log(z)
    tiny = p < 1e-200  # Kummer's series takes over before gammainc underflows.
    out[tiny] = np.log(special.hyp1f1(1, a[tiny] + 1, z[tiny]) / a[tiny]) - z[tiny]
    return out + np.log(nu) - LOG_ROOT_2PI


def _logistic_size(g, n):
    u = g.normal(0, np.sqrt(0.5), 20 * n)
    return u[g.random(u.size) < special.expit(u * u) ** 2][:n]


# name: (log density, sampler of a variable with the kernel's absolute value)
KERNELS = {
    "normal": (_normal, lambda g, n: g.normal(size=n)),
    "t": (
        lambda u, nu: _pearson7(u, (nu + 1) / 2, nu),
        lambda g, n, nu: g.standard_t(nu, n),
    ),
    "cauchy": (lambda u: _pearson7(u, 1, 1), lambda g, n: g.standard_cauchy(n)),
    "laplace": (lambda u: -abs(u) - np.log(2), lambda g, n: g.laplace(size=n)),
    "logistic": (_logistic, _logistic_size),
    "special": (
        lambda u: -np.log1p((u * u) ** 2) - np.log(np.pi / np.sqrt(2)),
        lambda g, n: (g.gamma(0.25, size=n) / g.gamma(0.75, size=n)) ** 0.25,
    ),
    "pearson7": (
        _pearson7,
        lambda g, n, k: g.standard_t(2 * k - 1, n) / np.sqrt(2 * k - 1),
    ),
    "bessel": (
        _bessel,
        lambda g, n, k: np.sqrt(2 * g.gamma(k + 0.5, size=n)) * g.normal(size=n),
    ),
    "kotz": (_kotz, lambda g, n, k, s: g.gamma((k - 0.5) / s, size=n) ** (0.5 / s)),
    "cn": (
        _cn,
        lambda g, n, nu, gamma: g.normal(0, np.where(g.random(n) < nu, gamma**-0.5, 1)),
    ),
    "slash": (_slash, lambda g, n, nu: g.normal(size=n) / g.random(n) ** (0.5 / nu)),
}

# Each shape: the search range, with cuts between the boxes that are searched
# separately, and the moderate range that most samples come from.
SHAPES = {
    "t": [((0.5, 3, 30, 1e5), (1, 30))],
    "pearson7": [((0.75, 2, 15, 5e4), (1, 15))],
    "bessel": [((0.5, 2, 30, 1e3), (0.5, 10))],
    "kotz": [((1, 2, 10), (1, 3)), ((0.5, 2, 10), (0.5, 3))],
    "cn": [((1e-4, 0.15, 0.7, 1 - 1e-4), (0.03, 0.9)), ((0.01, 0.1, 1), (0.03, 0.6))],
    "slash": [((0.25, 1.5, 10, 1e3), (0.5, 10))],
}
BETA_SHAPE = ((0.01, 0.05, 0.5, 10, 1e3), (0.3, 10))
SINH_ALPHA = ((1e-3, 1, 10, 1e3), (0.05, 5))

SKEW = {"ebs": "normal", "etbs": "t", "eslbs": "slash", "ecnbs": "cn"}
KERNEL_OF = {"bs": "normal"} | {f"bs_{k}": k for k in KERNELS if k != "normal"} | SKEW
SINH = ("gbs2", "sinh_normal")
BETA_G = ("beta_weibull", "beta_frechet", "beta_loglogistic", "beta_kumaraswamy")
FAMILIES = (*KERNEL_OF, *SINH, *BETA_G)

# Log densities.


def _log1mexp(v):
    return np.where(v < -1, np.log1p(-np.exp(v)), np.log(-np.expm1(v)))


def _log_gumbel_cdf(v):
    """log(1 - exp(-exp(v))), also where exp(v) underflows."""
    return np.where(v < -40, v, np.log(-np.expm1(-np.exp(v))))


def _log_softplus(v):
    return np.where(v < -40, v, np.log(np.logaddexp(0, v)))


def _sinh_form(kernel, w, alpha, shapes=(), eps=None):
    """The log density of w, where 2 sinh(w) / alpha is the two-piece kernel."""
    u = 2 * np.sinh(w) / alpha
    if eps is not None:
        u = np.where(u == 0, 0, u / (1 - eps * np.sign(u)))
    return KERNELS[kernel][0](u, *shapes) + np.log(2 * np.cosh(w) / alpha)


def _beta_form(family, v, a, b, d=None):
    """The log density of v = c log(x)."""
    if family == "beta_frechet":
        v, a, b = -v, b, a
    if family == "beta_loglogistic":
        out = a * v - (a + b) * np.logaddexp(0, v)
    elif family == "beta_kumaraswamy":
        rest = _log1mexp(v)
        log_g = _log_gumbel_cdf(np.log(d) + np.where(v < -40, v, np.log(-rest)))
        out = np.log(d) + v + (b * d - 1) * rest + (a - 1) * log_g
    else:
        out = v - b * np.exp(v) + (a - 1) * _log_gumbel_cdf(v)
    return out - special.betaln(a, b)


@np.errstate(all="ignore")
def loglik(family, sample, params):
    """The log-likelihood; parameters that are columns give one value a row."""
    *shapes, loc, scale = params
    t = sample - loc
    if family == "sinh_normal":
        out = _sinh_form("normal", t / scale, *shapes) - np.log(scale)
    else:
        y = np.log(t / scale)
        if family in BETA_G:
            a, b, power, *d = shapes
            out = _beta_form(family, power * y, a, b, *d)
        elif family == "gbs2":
            power, alpha = shapes
            out = _sinh_form("normal", power * y, alpha)
        else:
            power, eps = 0.5, shapes.pop() if family in SKEW else None
            out = _sinh_form(KERNEL_OF[family], power * y, shapes[0], shapes[1:], eps)
        out = out + np.log(power) - np.log(t)
    total = out.sum(axis=-1)
    return np.where(np.isfinite(total), total, -np.inf)[()]


# Samples.


def _log_uniform(g, low, high):
    return np.exp(g.uniform(np.log(low), np.log(high)))


def _draw_shape(g, shape):
    edges, moderate = shape
    return _log_uniform(g, *(moderate if g.random() < 0.75 else (edges[0], edges[-1])))


def _alpha_unit(kernel, shapes):
    """The alpha that makes the kernel about as wide as the standard normal."""
    if kernel == "pearson7":
        return np.sqrt(2 * shapes[0] - 1)
    return 1 / np.sqrt(2 * shapes[0] + 1) if kernel == "bessel" else 1


def _draw_logs(family, g, n):
    """The logarithms of a sample at unit scale."""
    if family in SINH:
        w = np.arcsinh(_draw_shape(g, SINH_ALPHA) * g.normal(size=n) / 2)
        return w / _log_uniform(g, 0.2, 5)
    if family in KERNEL_OF:
        kernel = KERNEL_OF[family]
        shapes = [_draw_shape(g, shape) for shape in SHAPES.get(kernel, [])]
        alpha = _log_uniform(g, 0.05, 5) * _alpha_unit(kernel, shapes)
        eps = np.clip(g.uniform(-1.05, 1.05), -1, 1) if family in SKEW else 0
        side = np.where(g.random(n) < (1 + eps) / 2, -1 - eps, 1 - eps)
        u = side * abs(KERNELS[kernel][1](g, n, *shapes))
        return 2 * np.arcsinh(alpha * u / 2)
    a, b, c, d = (_draw_shape(g, BETA_SHAPE) for _ in range(4))
    # Gamma variates in logs, because those of a small shape underflow.
    ga, gb = (np.log(g.gamma(p + 1, size=n)) - g.exponential(1 / p, n) for p in (a, b))
    if family == "beta_kumaraswamy":
        return _log_gumbel_cdf(_log_softplus(ga - gb) - np.log(d)) / c
    return _from_logit(family, ga - gb) / _log_uniform(g, 0.5, 10)


def _from_logit(family, logit):
    """The value of c log(x) at which the baseline's cdf has this logit."""
    if family == "beta_weibull":
        return _log_softplus(logit)
    return -_log_softplus(-logit) if family == "beta_frechet" else logit


@np.errstate(all="ignore")
def draw(family, seed):
    """A seeded sample of 10 to 500 distinct values, from random parameters."""
    g = np.random.default_rng([zlib.crc32(family.encode()), seed])
    n = round(_log_uniform(g, 10, 500))
    while True:
        y, scale = _draw_logs(family, g, n), _log_uniform(g, 1e-3, 1e4)
        if family == "beta_kumaraswamy" and seed % 2 == 0:
            scale = 1
        x = y + np.log(scale) if family == "sinh_normal" else scale * np.exp(y)
        if family == "beta_kumaraswamy" and np.sign(x.max() - 1) != seed % 2 * 2 - 1:
            continue
        if abs(y).max() < 100 and np.unique(x).size == n:
            return x


# Search spaces: a map from coordinates to parameters, and the edges of the boxes
# along each coordinate. The centre, where there is one, comes last.


def _bs_space(family, x, y, spread):
    kernel, skew = KERNEL_OF[family], family in SKEW
    ranges = [edges for edges, _ in SHAPES.get(kernel, [])]
    link, unlink = (_cn_link, _cn_shape) if kernel == "cn" else (np.log, np.exp)

    def params(log_alpha, *rest):
        shapes = [
            np.clip(unlink(v), r[0], r[-1]) for v, r in zip(rest, ranges, strict=False)
        ]
        alpha = np.exp(log_alpha) * _alpha_unit(kernel, shapes)
        scale = np.exp(rest[-1] * spread)
        if kernel in ("pearson7", "bessel", "kotz"):
            shapes.insert(1, 1.0)
        if skew:
            eps = rest[-2]
            shapes.append(eps)
            scale = np.where(eps == -1, x[0], np.where(eps == 1, x[-1], scale))
        return alpha, *shapes, 0.0, scale

    # Unless the kernel has two modes, a centre outside the data cannot win.
    margin = 3 * np.ptp(y) if kernel == "kotz" else 0
    return params, [
        (np.log(spread) - 6, np.log(np.sinh(np.ptp(y) / 2)) + 3),
        *(link(np.array(r)) for r in ranges),
        *([(-0.9999, -0.5, 0, 0.5, 0.9999)] if skew else []),
        np.array([y[0] - margin, y[-1] + margin]) / spread,
    ]


def _cn_link(p):
    """A logit that stays finite at gamma = 1."""
    return special.logit(np.divide(p, 1.01))


def _cn_shape(v):
    return 1.01 * special.expit(v)


def _sinh_space(family, x, y, spread):
    def params(log_alpha, log_width, centre):
        alpha = np.exp(log_alpha)
        m = np.arcsinh(alpha / 2) / (spread * np.exp(log_width))
        if family == "gbs2":
            return m, alpha, 0.0, np.exp(centre * spread)
        return alpha, centre * spread, 1 / m

    centres = np.linspace(y[0], y[-1], 3) / spread
    return params, [np.log(SINH_ALPHA[0]), (-3, 4), centres]


def _beta_space(family, x, y, spread):
    def params(log_a, log_b, log_width, centre):
        # Holding the middle and width of log(x) straightens the ridges in a and b.
        a, b = np.exp(log_a), np.exp(log_b)
        mean = special.psi(a) - special.psi(b)
        sd = np.sqrt(special.zeta(2, a) + special.zeta(2, b))
        low, high = _from_logit(family, mean - sd), _from_logit(family, mean + sd)
        c = (high - low) / (2 * spread * np.exp(log_width))
        return a, b, c, 0.0, np.exp(centre * spread - (high + low) / (2 * c))

    shape = np.log(BETA_SHAPE[0])
    return params, [shape, shape, (-3, 5), y[[0, -1]] / spread]


def _kumaraswamy_space(family, x, y, spread):
    def params(*logs):
        a, b, c, d, *gap = np.exp(logs)
        if not gap:
            return a, b, c, d, 0.0, 1.0
        return a, b, c, np.maximum(d, 1 / b), 0.0, x[-1] * np.exp(gap[0])

    shape = np.log(BETA_SHAPE[0])
    gap = [np.log([1e-9, 1e-4 * min(spread, 1) + 1e-8, 300])] if x[-1] >= 1 else []
    return params, [shape, shape, shape[[0, -1]], shape[[0, -1]], *gap]


SPACES = (
    dict.fromkeys(KERNEL_OF, _bs_space)
    | dict.fromkeys(SINH, _sinh_space)
    | dict.fromkeys(BETA_G, _beta_space)
    | {"beta_kumaraswamy": _kumaraswamy_space}
)

# The search.


def _evolve(f, boxes, g, generations):
    """Differential evolution in all boxes at once; the best point of each."""
    low, high = boxes[:, None, :, 0], boxes[:, None, :, 1]
    count, dim, _ = boxes.shape
    size = 4 * dim + 4
    points = g.uniform(low, high, (count, size, dim))
    values = f(points)
    for _ in range(generations):
        live = np.flatnonzero(~(np.ptp(values, axis=1) < 1e-3))
        if not live.size:
            break
        old, rows = points[live], live[:, None]
        first, second = g.integers(size, size=(2, *old.shape[:2]))
        second = (first + 1 + second % (size - 1)) % size
        good = np.argsort(-values[live])[:, g.integers(size // 3, size=size)]
        step = points[rows, good] - old + points[rows, first] - points[rows, second]
        step *= g.uniform(0.5, 1, (*old.shape[:2], 1)) * (g.random(old.shape) < 0.9)
        new = np.clip(old + step, (old + low[live]) / 2, (old + high[live]) / 2)
        new_values = f(new)
        points[live] = np.where((new_values >= values[live])[..., None], new, old)
        values[live] = np.maximum(new_values, values[live])
    return points[np.arange(count), values.argmax(axis=1)]


def _polish(f, start, box):
    """The best point that a quasi-Newton search inside the box comes across."""
    free = box[:, 0] < box[:, 1]
    steps = 1e-6 * np.eye(start.size)[free]
    best = [f(start), start]

    def cost(v):
        point = start.copy()
        point[free] = v
        points = np.clip([point, *(point + steps), *(point - steps)], *box.T)
        values = np.maximum(f(points), -1e12)
        if values[0] > best[0]:
            best[:] = values[0], points[0]
        up, down = values[1:].reshape(2, -1)
        above, below = points[1:].reshape(2, *steps.shape)
        return -values[0], (down - up) / (above - below).sum(axis=1)

    options = {"ftol": 1e-13, "gtol": 1e-5, "maxcor": 20, "maxfun": 200}
    optimize.minimize(cost, start[free], jac=True, bounds=box[free], options=options)
    return best[1]


def _kotz_starts(y, spread):
    """The best gaps of the data, by a grid on k and s with alpha profiled out."""
    centres = (y[:-1, None] + np.diff(y)[:, None] * [0.2, 0.5, 0.8]).ravel()
    w = (y - centres[:, None]) / 2
    logs, n = np.log(abs(2 * np.sinh(w))), y.size
    k = 0.99 + np.geomspace(0.01, 9.01, 40)[:, None, None]
    s = np.geomspace(0.5, 10, 20)[:, None]
    top = logs.max(axis=1)
    sums = np.array([np.exp(2 * v * (logs - top[:, None])).sum(axis=1) for v in s])
    p = (k - 0.5) / s
    log_alpha = top + np.log(sums / (n * p)) / (2 * s)
    values = n * (np.log(s) - special.gammaln(p) - p - (2 * k - 1) * log_alpha)
    values += (2 * k - 2) * logs.sum(axis=1) + np.log(np.cosh(w)).sum(axis=1)
    values = np.nan_to_num(values, nan=-np.inf)
    for gap in np.argsort(-values.max(axis=(0, 1)).reshape(-1, 3).max(axis=1))[:8]:
        block = values[..., 3 * gap : 3 * gap + 3]
        i, j, c = np.unravel_index(block.argmax(), block.shape)
        c += 3 * gap
        shapes = np.log([k.flat[i], s.flat[j]])
        start = np.array([log_alpha[i, j, c], *shapes, centres[c] / spread])
        yield start, y[gap : gap + 2] / spread


def _spike_starts(y, spread, skew):
    """For centres across the data, contaminated normals with a narrow component."""
    shapes = _cn_link(list(itertools.product((0.75, 0.9, 0.97), (0.01, 0.04))))
    for centre in y[:: 1 + y.size // 150]:
        u = 2 * np.sinh((y - centre) / 2)
        # The two-piece normal's own estimates, given the centre.
        left, right = (np.mean(u * u * side) ** (1 / 3) for side in (u < 0, u > 0))
        eps = [(left - right) / (left + right)] if skew else []
        variance = (left + right) ** 3 / 4 if skew else np.mean(u * u)
        yield [
            [np.log(variance * _cn_shape(gamma)) / 2, nu, gamma, *eps, centre / spread]
            for nu, gamma in shapes
        ]


@np.errstate(all="ignore")
def search(family, sample, seed=0):
    """The best log-likelihood found in the search ranges, and its parameters."""
    x = np.sort(np.asarray(sample, dtype=float))
    y = x if family == "sinh_normal" else np.log(x)
    spread = np.ptp(np.quantile(y, [0.2, 0.8])) / 2
    params, edges = SPACES[family](family, x, y, spread)
    whole = np.array([(e[0], e[-1]) for e in edges])

    def f(points):
        return loglik(family, x, params(*np.moveaxis(points, -1, 0)[..., None]))

    def held(axis, bounds):
        box = whole.copy()
        box[axis] = bounds
        return box

    cells = [list(itertools.pairwise(e)) for e in edges]
    if family in SKEW:
        cells[-2] += [(-1, -1), (1, 1)]
    boxes = np.array(list(itertools.product(*cells)), dtype=float)
    # The skew slash has many boxes already, and the dearest density.
    repeats = 1 if family == "eslbs" else max(2, 12 // len(boxes))
    boxes = np.repeat(boxes, repeats, axis=0)
    generations = 250 if family in BETA_G else 80
    starts = _evolve(f, boxes, np.random.default_rng(seed), generations)
    found = []
    for start in starts[np.argsort(-f(starts))[:8]]:
        half = family in SKEW and abs(start[-2]) == 1
        found.append(_polish(f, start, held(-2, start[-2]) if half else whole))
    if KERNEL_OF.get(family) == "cn":
        # A narrow component of small weight can sit on any cluster of values.
        spikes = np.clip([*_spike_starts(y, spread, family in SKEW)], *whole.T)
        spikes = np.array([rows[f(rows).argmax()] for rows in spikes])
        found += [_polish(f, p, whole) for p in spikes[np.argsort(-f(spikes))[:8]]]
    if family == "bs_kotz":
        found += [_polish(f, p, held(-1, gap)) for p, gap in _kotz_starts(y, spread)]
    if family in ("bs_laplace", "bs_bessel", "bs_kotz"):
        # With its shapes at their lower ends the kernel has a kink at every value.
        kinks = np.tile(whole[:, 0], (x.size, 1))
        kinks[:, 0] = np.log(abs(2 * np.sinh((y - y[:, None]) / 2)).mean(axis=1))
        kinks[:, -1] = y / spread
        best_kinks = kinks[np.argsort(-f(kinks))[:2]]
        found += [_polish(f, p, held(-1, p[-1])) for p in best_kinks]
    best = tuple(float(p) for p in params(*max(found, key=f)))
    return float(loglik(family, x, best)), best
