"""Link the groups into the logical data precedence graph."""

from __future__ import annotations

from typing import ClassVar

import attrs

from qir._ir.blocks import Commutation, Ldpg


@attrs.frozen
class BuildLdpg:
    """Link each group to the next on its wire. As in the paper, this is not a transitive reduction."""

    name: ClassVar[str] = "ldpg"

    def run(self, commutation: Commutation) -> Ldpg:
        return Ldpg(commutation.blocks, commutation.group_count)
