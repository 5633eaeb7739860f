"""Two-layer networks for classifying vertices, in PyTorch Geometric."""

from typing import Any

import torch
from torch_geometric.nn import GATConv, GCNConv, SAGEConv

KINDS = {"MLP": None, "GCN": GCNConv, "GraphSAGE": SAGEConv, "GAT": GATConv}
HIDDEN, EPOCHS = 32, 100


class Network(torch.nn.Module):
    """A linear map of the sparse features, and then two layers of one kind."""

    def __init__(self, kind: str, n_features: int, n_classes: int) -> None:
        super().__init__()
        self.layer = KINDS[kind]
        self.embedding = torch.nn.Parameter(torch.nn.init.xavier_uniform_(torch.empty(n_features, HIDDEN)))
        self.first, self.second = ((self.layer or torch.nn.Linear)(HIDDEN, width) for width in (HIDDEN, n_classes))

    def forward(self, features: Any, edge_index: Any) -> Any:
        edges = [edge_index] if self.layer else []
        hidden = torch.dropout(torch.sparse.mm(features, self.embedding), 0.5, self.training)
        return self.second(torch.dropout(self.first(hidden, *edges).relu(), 0.5, self.training), *edges)


def accuracy(kind: str, training: Any, tests: list[Any], seed: int) -> list[float]:
    """Train on a fifth of a graph's vertices, choose the epoch on another fifth, and test on the rest of each graph."""
    torch.manual_seed(seed)
    part, features = torch.randperm(training.num_nodes) % 5, training.x.to_sparse()
    network = Network(kind, training.num_features, int(training.y.max()) + 1)
    optimiser = torch.optim.Adam(network.parameters(), lr=0.01, weight_decay=5e-4)

    def right(data: Any, features: Any) -> Any:
        with torch.no_grad():
            return (network.eval()(features, data.edge_index).argmax(dim=1) == data.y).float()

    best, kept = -1.0, {}
    for epoch in range(1, EPOCHS + 1):
        optimiser.zero_grad()
        scores = network.train()(features, training.edge_index)
        torch.nn.functional.cross_entropy(scores[part == 0], training.y[part == 0]).backward()
        optimiser.step()
        if epoch % 5 == 0 and (checked := float(right(training, features)[part == 1].mean())) > best:
            best, kept = checked, {name: value.clone() for name, value in network.state_dict().items()}
    network.load_state_dict(kept)
    return [float(right(data, data.x.to_sparse())[part > 1].mean()) for data in tests]
