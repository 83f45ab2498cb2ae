"""What the studies share: typical shapes, and Markdown tables."""

# A new family joins the speed study and the whole test battery by a line here.
EXAMPLE_SHAPES = {
    "bs": (0.5,),
    "bs_t": (0.5, 10.0),
    "bs_cauchy": (0.3,),
    "bs_pearson7": (0.9, 6.5, 2.0),
    "bs_kotz": (0.4, 1.6, 1.5, 0.8),
    "bs_laplace": (0.4,),
    "bs_logistic": (0.6,),
    "bs_bessel": (0.2, 2.3, 1.2),
    "bs_special": (0.5,),
    "bs_cn": (0.4, 0.2, 0.25),
    "bs_slash": (0.4, 5.5),
    "ebs": (0.5, 0.3),
    "etbs": (0.4, 11.0, -0.4),
    "ecnbs": (0.4, 0.2, 0.25, 0.3),
    "eslbs": (0.4, 5.5, -0.25),
    "gbs2": (0.9, 1.3),
    "sinh_normal": (1.3,),
    "beta_weibull": (2.5, 0.7, 1.8),
    "beta_frechet": (0.8, 2.6, 3.5),
    "beta_loglogistic": (0.7, 2.4, 4.0),
    "beta_kumaraswamy": (1.6, 1.8, 1.4, 2.2),
}


def print_table(header, rows):
    """Print each row as soon as it is ready."""
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
