"""Where the profile likelihood ratio of a quantity reaches a critical value.

A bound on a quantity psi, be it a parameter, a quantile or a survival, lies where the
signed root of the likelihood ratio, r, reaches a normal deviate z. The family is never
reparametrised by psi. `routes` chooses how to get there. From a smooth maximum,
`contour` reaches that point in about four Newton steps. For many bounds of a large
sample, `expansion` takes them on a cubic, and checks each by one true value. If the
likelihood can have other maxima, step 4 follows. Every other bound goes through all four.

1. `Penalised` subtracts c(psi - target)**2 / 2 from the log-likelihood. Its maximum
   falls a little short of the target, but is exactly the constrained maximum for the
   psi that it has: a point on the profile.
2. Each bound starts from the local maximum, of those inside the interval, that lies
   furthest its way.
3. Secant steps move the target until r = z, with bisection as a safeguard. All bounds
   advance together, as a batch. One is open if r is still below z at a far horizon or
   at the end of the search range.
4. A global search just past each bound looks for a higher branch, and the search goes on
   from any that it finds. Of many bounds, 24 get that search, and the rest start only
   from the branches that it finds. It is left out where the likelihood is unimodal, and
   where `seeds.has_one_branch` holds and the bounds lie near the estimate.

Among several models, `rivals` spares those that cannot widen the bound.

With two parts, `inversion` finds a bound on a quantile from those on survival; near a
fatigue limit, from those on strength.
"""
