"""What a design shows in a notebook. It needs no script, so it also shows where the notebook is only read."""

from hrnplatform.analysis.plant import Plant
from hrnplatform.model.design import Design
from hrnplatform.report.rendering import render
from hrnplatform.report.scene import Scene
from hrnplatform.report.sheet import Sheet
from hrnplatform.report.svg import scene_svg


def notebook_html(design: Design) -> str:
    """The map and a caption. With no design found, the bare network and the reason."""
    return str(render("notebook.html", design=design, map=scene_svg(Scene(Plant(design), Sheet(design)))))
