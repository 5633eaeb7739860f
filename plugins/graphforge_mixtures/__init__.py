"""AGWAN's weights: a mixture distribution for each pair of labels. `extending` is public, for adding a family."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_weights() -> list[Plugin]:
    beta = "Davis, Ma, Liu, Miller, Hunter and Kee, Generating realistic labelled, weighted random graphs, 2015"
    gaussian = "Davis, Liu, Miller, Hunter and Kee, AGWAN: a generative model for labelled, weighted graphs, 2013"
    return [
        Plugin("bmm", "graphforge_mixtures.beta:BetaMixture", "A Beta mixture for each label pair", beta),
        Plugin(
            "gmm", "graphforge_mixtures.gaussian:GaussianMixture", "A Gaussian mixture for each label pair", gaussian
        ),
        Plugin("poisson", "graphforge_mixtures.poisson:PoissonMixture", "A Poisson mixture for each label pair"),
        Plugin("mixture", "graphforge_mixtures.named:NamedMixture", "A mixture of any family for each label pair"),
    ]


@hookimpl
def graphforge_extensions() -> list[Plugin]:
    return [
        Plugin(name.lower(), f"{__name__}.{name.lower()}:{name}", f"{name} components, for mixture", kind="family")
        for name in ("Beta", "Gaussian", "Poisson")
    ]
