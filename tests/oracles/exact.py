"""Reference values at unit scale, from mpmath alone.

A `family` maps shapes to a model. Shapes come in the order of the distribution's
arguments. Results are mpmath numbers, right to 20 digits. Series, continued fractions and
the trapezoidal rule stand in for mpmath's hypergeometric functions, which stall at
extreme arguments.
"""

from functools import cache, lru_cache
from itertools import count

import mpmath

# A private context leaves the caller's precision alone.
mp = mpmath.MPContext()
mp.dps = 50
HALF = mp.mpf(0.5)
TOLERANCE = mp.mpf("1e-45")

# Special functions


def _exp(x):
    # The exponent of exp(-1e1000000) alone would take too long to find.
    return mp.zero if x < -1e20 else mp.exp(x)


def _log1mexp(x):
    return mp.log(-mp.expm1(x)) if x > -1 else mp.log1p(-_exp(x))


def _logaddexp(x, y):
    return max(x, y) + mp.log1p(_exp(-abs(x - y)))


@lru_cache
def _logbeta(a, b):
    return mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)


def _fraction(first, term):
    """Evaluate first + a1/(b1 + a2/(b2 + ...)), where term(n) gives (an, bn)."""
    value, c, d = first, first, 0
    for n in range(1, 100_000):
        a, b = term(n)
        c, d = b + a / c, 1 / (b + a * d)
        value *= c * d
        if abs(c * d - 1) < TOLERANCE:
            return value
    raise ArithmeticError("the continued fraction did not converge")


def _log_gammainc(a, x):
    """Return the logs of the lower and upper regularised gamma integrals."""
    front = a * mp.log(x) - x - mp.loggamma(a)
    if x > a + 20:
        rest = _fraction(x + 1 - a, lambda n: (n * (a - n), x + 2 * n + 1 - a))
        upper = front - mp.log(rest)
        return _log1mexp(upper), upper
    total = term = 1 / a
    while term > TOLERANCE * total:
        a += 1
        term *= x / a
        total += term
    lower = front + mp.log(total)
    return lower, _log1mexp(lower)


def _log_betainc(a, b, logx, logy):
    """Return the logs of I_x(a, b) and its complement, where y = 1 - x."""
    # Beyond the mean the other fraction is the fast one.
    flip = logx - logy > mp.log((a + 1) / (b + 1))
    if flip:
        a, b, logx, logy = b, a, logy, logx
    x = _exp(logx)

    def term(n):
        m = n // 2
        top = -(a + m) * (a + b + m) if n % 2 else m * (b - m)
        return top * x / ((a + n - 1) * (a + n)), 1

    near = a * logx + b * logy - _logbeta(a, b) - mp.log(a * _fraction(mp.one, term))
    return (_log1mexp(near), near) if flip else (near, _log1mexp(near))


def _walk(log_term, depth):
    """Yield (n, log_term(n)) outwards from 0, until `depth` below the peak."""
    peak = -mp.inf
    for indices in count(0), count(-1, -1):
        for n in indices:
            value = log_term(n)
            peak = max(peak, value)
            if value < peak - depth:
                break
            yield n, value


# Kernels: a log density and a log upper tail for u >= 0, and a tail index


class Normal:
    index = mp.inf

    def logpdf(self, u):
        return -u * u / 2 - mp.log(2 * mp.pi) / 2

    def logtail(self, u):
        if u < 15:
            return mp.log(mp.erfc(u / mp.sqrt(2)) / 2)
        return self.logpdf(u) - mp.log(_fraction(u, lambda n: (n, u)))


NORMAL = Normal()


class Pearson7:
    def __init__(self, k, r):
        self.k, self.r, self.index = k, r, 2 * k - 1

    def logpdf(self, u):
        mass = _logbeta(self.k - HALF, HALF) + mp.log(self.r) / 2
        return -self.k * mp.log1p(u * u / self.r) - mass

    def logtail(self, u):
        z = u * u / self.r
        logs = -mp.log1p(z), -mp.log1p(1 / z)
        return _log_betainc(self.k - HALF, HALF, *logs)[0] - mp.ln2


class Student(Pearson7):
    def __init__(self, nu=mp.one):
        super().__init__((nu + 1) / 2, nu)


class Special:
    index = 3

    def logpdf(self, u):
        return mp.log(mp.sqrt(2) / mp.pi / (1 + u**4))

    def logtail(self, u):
        logs = -mp.log1p(u**4), -mp.log1p(u**-4)
        return _log_betainc(mp.mpf(0.75), mp.mpf(0.25), *logs)[0] - mp.ln2


class Laplace:
    index = mp.inf

    def logpdf(self, u):
        return -u - mp.ln2

    logtail = logpdf


class Logistic:
    index = mp.inf

    def __init__(self):
        self.logmass = mp.log(mp.sqrt(mp.pi) * mp.altzeta(-HALF))

    def logpdf(self, u):
        return -u * u - 2 * mp.log1p(_exp(-u * u)) - self.logmass

    def logtail(self, u):
        if u < 2:
            body = mp.quad(
                lambda v: (2 * mp.cosh(v * v / 2)) ** -2,
                [0, u],
                method="gauss-legendre",
            )
            return mp.log(HALF - body / mp.exp(self.logmass))
        # Expand in powers of exp(-u²) and integrate each.
        logs = [
            NORMAL.logtail(u * mp.sqrt(2 * n)) + mp.log(mp.pi * n) / 2
            for n in range(1, 2 + int(70 / u**2))
        ]
        total = mp.fsum((-1) ** n * _exp(v - logs[0]) for n, v in enumerate(logs))
        return logs[0] + mp.log(total) - self.logmass


class Kotz:
    index = mp.inf

    def __init__(self, k, r, s):
        self.k, self.r, self.s, self.a = k, r, s, (2 * k - 1) / (2 * s)

    def logpdf(self, u):
        mass = mp.loggamma(self.a) - self.a * mp.log(self.r) - mp.log(self.s)
        power = 0 if self.k == 1 else (2 * self.k - 2) * mp.log(u)
        return power - self.r * u ** (2 * self.s) - mass

    def logtail(self, u):
        return _log_gammainc(self.a, self.r * u ** (2 * self.s))[1] - mp.ln2


class Bessel:
    """U = r √(2W) Z with W ~ Gamma(k + ½): the trapezoidal rule in log W."""

    index = mp.inf

    def __init__(self, k, r):
        self.k, self.r = k, r

    def _mix(self, u, conditional):
        a, z = self.k + HALF, u / self.r
        # The exponents are of size z, and their differences matter.
        with mp.workdps(34 + int(mp.log10(1 + a + z))):
            curvature = mp.hypot(a, z)
            centre = mp.log((a + curvature) / 2)
            step = 1 / mp.sqrt(64 + 4 * curvature)

            def log_term(n):
                s = centre + n * step
                w = mp.exp(s)
                return a * s - w + conditional(z / mp.sqrt(2 * w))

            logs = [value for _, value in _walk(log_term, 62)]
            total = step * mp.fsum(mp.exp(value - logs[0]) for value in logs)
            return logs[0] + mp.log(total) - mp.loggamma(a)

    def logpdf(self, u):
        if u == 0:
            if self.k <= 0:
                return mp.inf
            return _logbeta(self.k, HALF) - mp.log(2 * mp.pi * self.r)
        mixed = self._mix(u, lambda v: mp.log(v) - v * v / 2)
        return mixed - mp.log(u * mp.sqrt(2 * mp.pi))

    def logtail(self, u):
        return self._mix(u, NORMAL.logtail)


class Contaminated:
    index = mp.inf

    def __init__(self, nu, gamma):
        self.wide, self.narrow, self.root = mp.log(nu), mp.log1p(-nu), mp.sqrt(gamma)

    def logpdf(self, u):
        wide = self.wide + mp.log(self.root) + NORMAL.logpdf(u * self.root)
        return _logaddexp(wide, self.narrow + NORMAL.logpdf(u))

    def logtail(self, u):
        wide = self.wide + NORMAL.logtail(u * self.root)
        return _logaddexp(wide, self.narrow + NORMAL.logtail(u))


class Slash:
    def __init__(self, nu):
        self.nu, self.index = nu, 2 * nu

    def logpdf(self, u):
        a, z = self.nu + HALF, u * u / 2
        front = mp.log(self.nu / mp.sqrt(2 * mp.pi))
        if u == 0:
            return front - mp.log(a)
        return front - a * mp.log(z) + mp.loggamma(a) + _log_gammainc(a, z)[0]

    def logtail(self, u):
        return _logaddexp(NORMAL.logtail(u), mp.log(u / self.index) + self.logpdf(u))


def by_quadrature(log_density, index=mp.inf):
    """Return a kernel from its normalised ``log_density(u, *shapes)`` alone."""

    class Kernel:
        def __init__(self, *shapes):
            self.logpdf, self.index = lambda u: log_density(u, *shapes), index

        def logtail(self, u):
            # The tail is integrated over the length in which it dies away.
            with mp.workdps(mp.dps + 2 * int(mp.log10(2 + abs(self.logpdf(u))))):
                top, step = self.logpdf(u), (1 + u) * mp.mpf("1e-20")
                length = min(
                    1 + u, step / (abs(self.logpdf(u + step) - top) + step / (1 + u))
                )
                area = mp.quad(
                    lambda s: _exp(self.logpdf(u + s * length) - top),
                    [0, 1, 8, 64, mp.inf],
                )
                return top + mp.log(area * length)

    return Kernel


# Baselines: (log G, log(1 - G), log(x g / G(1 - G))) at log x, and log x at the logs


class Weibull:
    def __init__(self, c):
        self.c, self.index = c, mp.inf

    def logs(self, logx):
        power = mp.exp(self.c * logx)
        lower = _log1mexp(-power)
        return lower, -power, mp.log(self.c * power) - lower

    def log_quantile(self, lower, upper):
        return mp.log(-upper) / self.c


class Frechet(Weibull):
    def __init__(self, c):
        self.c = self.index = c

    def logs(self, logx):
        upper, lower, slope = super().logs(-logx)
        return lower, upper, slope

    def log_quantile(self, lower, upper):
        return -super().log_quantile(upper, lower)


class LogLogistic:
    def __init__(self, c):
        self.c = self.index = c

    def logs(self, logx):
        power = mp.exp(self.c * logx)
        return -mp.log1p(1 / power), -mp.log1p(power), mp.log(self.c)

    def log_quantile(self, lower, upper):
        return (lower - upper) / self.c


class Kumaraswamy:
    def __init__(self, c, d):
        self.c, self.d, self.index = c, d, mp.inf

    def logs(self, logx):
        rest = _log1mexp(self.c * logx)
        lower = _log1mexp(self.d * rest)
        slope = mp.log(self.c * self.d) + self.c * logx - rest - lower
        return lower, self.d * rest, slope

    def log_quantile(self, lower, upper):
        return _log1mexp(upper / self.d) / self.c


# Models


def _expectations(points, orders):
    """Return E[D^j] for j = 1..orders; points(v) lists (log density, D) on the line."""

    @cache
    def terms(t):
        pairs = [(_exp(log) * mp.cosh(t), d) for log, d in points(mp.sinh(t))]
        return [[p * d**j for p, d in pairs] for j in range(orders + 1)]

    def integral(j, step):
        def log_size(n):
            return mp.log(mp.fsum(terms(n * step)[j], absolute=True))

        values = [v for n, _ in _walk(log_size, 75) for v in terms(n * step)[j]]
        return step * mp.fsum(values), step * mp.fsum(values, absolute=True)

    previous = [mp.inf] * (orders + 1)
    for level in range(3, 14):
        sums, sizes = zip(
            *(integral(j, HALF**level) for j in range(orders + 1)), strict=True
        )
        # Halving the step all but squares the error, so `sums` is far better still.
        changes = zip(sums, previous, sizes, strict=True)
        if all(abs(new - old) < 1e-20 * size for new, old, size in changes):
            return [value / sums[0] for value in sums[1:]]
        previous = sums
    raise ArithmeticError("the quadrature did not converge")


class Sinh:
    """The variable W for which 2 sinh(W)/alpha has the two-piece kernel's law."""

    support = -mp.inf, mp.inf

    def __init__(self, kernel, alpha, eps=0):
        self.kernel, self.alpha = kernel, alpha
        self.index = mp.inf
        self.widths = mp.one + eps, mp.one - eps

    def _fold(self, w):
        width = self.widths[w >= 0]
        if w == 0 or width == 0:
            return (mp.inf if w else mp.zero), width
        return abs(2 * mp.sinh(w) / self.alpha) / width, width

    def logpdf(self, w):
        u, _ = self._fold(w)
        if u == mp.inf:
            return -mp.inf
        return self.kernel.logpdf(u) + mp.log(2 * mp.cosh(w) / self.alpha)

    def logtails(self, w):
        u, width = self._fold(w)
        far = mp.log(width / 2)
        if 0 < u < mp.inf:
            far = mp.log(width) + self.kernel.logtail(u)
        return (far, _log1mexp(far)) if w < 0 else (_log1mexp(far), far)

    def points(self, v):
        u = mp.exp(v)
        log = self.kernel.logpdf(u) + v
        return [
            (log + mp.log(width), sign * mp.asinh(self.alpha * width * u / 2))
            for sign, width in zip((-1, 1), self.widths, strict=True)
            if width
        ]

    def offsets(self, orders):
        """Return a centre, a unit, and the moments of (X - centre)/unit."""
        return 0, 1, _expectations(self.points, orders)


class BirnbaumSaunders:
    support = 0, mp.inf

    def __init__(self, kernel, alpha, eps=0, m=HALF):
        self.sinh, self.m = Sinh(kernel, alpha, eps), m
        # The half distribution with eps = 1 is bounded.
        self.index = mp.inf if eps == 1 else m * kernel.index

    def logpdf(self, x):
        return self.sinh.logpdf(self.m * mp.log(x)) + mp.log(self.m / x)

    def logtails(self, x):
        return self.sinh.logtails(self.m * mp.log(x))

    def offsets(self, orders):
        def points(v):
            return [(log, mp.expm1(w / self.m)) for log, w in self.sinh.points(v)]

        return 1, 1, _expectations(points, orders)


class BetaG:
    def __init__(self, baseline, a, b):
        self.baseline, self.a, self.b = baseline, a, b
        self.index = b * baseline.index
        self.support = 0, (1 if isinstance(baseline, Kumaraswamy) else mp.inf)

    def _logit_logpdf(self, lower, upper):
        return self.a * lower + self.b * upper - _logbeta(self.a, self.b)

    def logpdf(self, x):
        lower, upper, slope = self.baseline.logs(mp.log(x))
        return self._logit_logpdf(lower, upper) + slope - mp.log(x)

    def logtails(self, x):
        return _log_betainc(self.a, self.b, *self.baseline.logs(mp.log(x))[:2])

    def offsets(self, orders):
        mode, width = mp.log(self.a / self.b), min(1, mp.sqrt(1 / self.a + 1 / self.b))

        def logs(v):
            logit = mode + width * v
            return -_logaddexp(0, -logit), -_logaddexp(0, logit)

        centre = self.baseline.log_quantile(*logs(0))

        def points(v):
            pair = logs(v)
            offset = mp.expm1(self.baseline.log_quantile(*pair) - centre)
            return [(self._logit_logpdf(*pair), offset)]

        return mp.exp(centre), mp.exp(centre), _expectations(points, orders)


class TwoWay:
    """Two models, the second at `ratio` times the scale of the first."""

    support = 0, mp.inf

    def __init__(self, first, second, ratio, share=None):
        self.first, self.second, self.ratio, self.share = first, second, ratio, share
        self.index = min(first.index, second.index)

    def _logpdfs(self, x):
        return self.first.logpdf(x), self.second.logpdf(x / self.ratio) - mp.log(
            self.ratio
        )

    def _logtails(self, x):
        return self.first.logtails(x), self.second.logtails(x / self.ratio)

    def offsets(self, orders):
        def points(v):
            return [(self.logpdf(mp.exp(v / 4)) + v / 4, mp.expm1(v / 4))]

        return 1, 1, _expectations(points, orders)


class Mixture(TwoWay):
    def _mixed(self, a, b):
        return _logaddexp(a + mp.log(self.share), b + mp.log1p(-self.share))

    def logpdf(self, x):
        return self._mixed(*self._logpdfs(x))

    def logtails(self, x):
        return tuple(map(self._mixed, *self._logtails(x)))


class Competing(TwoWay):
    def logpdf(self, x):
        (f, g), ((_, s), (_, r)) = self._logpdfs(x), self._logtails(x)
        return _logaddexp(f + r, g + s)

    def logtails(self, x):
        (a, s), (b, r) = self._logtails(x)
        return _logaddexp(a, b + s), s + r


class Limited:
    support, index = (0, mp.inf), 0

    def __init__(self, part, share):
        self.part, self.share = part, share

    def logpdf(self, x):
        return self.part.logpdf(x) + mp.log(self.share)

    def logtails(self, x):
        lower, upper = (tail + mp.log(self.share) for tail in self.part.logtails(x))
        return lower, _logaddexp(upper, mp.log1p(-self.share))


def symmetric(kernel):
    return lambda alpha, *shapes: BirnbaumSaunders(kernel(*shapes), alpha)


def skew(kernel):
    return lambda alpha, *rest: BirnbaumSaunders(kernel(*rest[:-1]), alpha, rest[-1])


def beta(baseline):
    return lambda a, b, *shapes: BetaG(baseline(*shapes), a, b)


@lru_cache
def _model(family, shapes):
    return family(*(mp.mpf(float(shape)) for shape in shapes))


@lru_cache
def _logtails(family, x, shapes):
    model = _model(family, shapes)
    if x <= model.support[0]:
        return -mp.inf, mp.zero
    if x >= model.support[1]:
        return mp.zero, -mp.inf
    return model.logtails(x)


def logpdf(family, x, shapes):
    """Return the log density; the ends 0, inf and Kumaraswamy's 1 count as outside."""
    model, x = _model(family, tuple(shapes)), mp.mpf(x)
    return model.logpdf(x) if model.support[0] < x < model.support[1] else -mp.inf


def logcdf(family, x, shapes):
    """Return log P(X <= x)."""
    return _logtails(family, mp.mpf(x), tuple(shapes))[0]


def logsf(family, x, shapes):
    """Return log P(X > x)."""
    return _logtails(family, mp.mpf(x), tuple(shapes))[1]


def moments(family, shapes):
    """Return the mean, variance, skewness and excess kurtosis, by quadrature.

    A divergent mean or variance is inf, a divergent skewness or kurtosis nan.
    """
    model = _model(family, tuple(shapes))
    # Rounding reads b = 0.01, c = 100 as the index 1, not a hair above it.
    orders = sum(j < float(model.index) for j in (1, 2, 3, 4))
    if orders == 0:
        return mp.inf, mp.inf, mp.nan, mp.nan
    centre, unit, raw = model.offsets(orders)
    m1, m2, m3, m4 = raw + [mp.nan] * (4 - orders)
    if orders == 1:
        return centre + unit * m1, mp.inf, mp.nan, mp.nan
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    shape = third / variance**1.5, fourth / variance**2 - 3
    return centre + unit * m1, unit**2 * variance, *shape
