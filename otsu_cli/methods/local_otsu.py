from otsu_cli.methods.registry import register
from otsu_cli.methods.windowed import Windowed


@register("local-otsu")
class LocalOtsu(Windowed):
    """Uneven light on ink of even strength.

    Otsu's threshold of each window; a window with too little contrast is bare paper.
    """
