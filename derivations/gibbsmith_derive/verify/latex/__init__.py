"""Read LaTeX as papers print it. What is ambiguous or unknown is an error, and never a guess."""

from gibbsmith_derive.verify.latex.names import Vocabulary, label
from gibbsmith_derive.verify.latex.reader import Reading, define, read

__all__ = ["Reading", "Vocabulary", "define", "label", "read"]
