"""Read a formula by recursive descent. Nothing in the text is run as code.

sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}
signed  = {"+" | "-"} atom ["^" signed]
atom    = number | name | "(" sum ")" | function "(" sum ")" | frac atom atom | root atom
"""

import math
from fractions import Fraction
from typing import NamedTuple

import sympy
from sympy import Expr, Rational, S

from zbcf_theory.symbolic.symbols import SYMBOLS
from zbcf_theory.symbolic.tokens import Token, error, tokenize

NESTING = 40
EXPONENT = 1000
DIGITS = 1000  # of a number, written or computed
SIZE = 500_000  # symbols and bits, if every power were written out as a product
ROOT_BITS = 512  # of all different numbers under roots together, since SymPy factors them

_CLOSERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_FUNCTIONS = {"abs": sympy.Abs, "exp": sympy.exp, "cos": sympy.cos, "sin": sympy.sin}
_CONSTANTS = {"pi": S.Pi, "e": S.Exp1}
_FACTORS = {"number", "variable", "pi", "e", "frac", "root", "function", "open"}


def parse_latex(text: str) -> Expr:
    r"""Read a formula, in LaTeX or plain text, as an exact SymPy expression.

    Parameters
    ----------
    text : str
        Numbers, a, s, t, x, pi, the four operations, powers, roots, exp, cos and sin. Layout,
        such as alignment marks and sized brackets, is ignored. Decimals are read as fractions.

    Raises
    ------
    ValueError
        With the line and column, if the text is malformed, ambiguous or too large.

    Examples
    --------
    >>> from zbcf_theory.symbolic import parse_latex
    >>> parse_latex(r"\frac{\sqrt{\pi}}{2\,a^{3/2}}")
    sqrt(pi)/(2*a**(3/2))
    >>> parse_latex("0.5 * sqrt(pi) / a^1.5")
    sqrt(pi)/(2*a**(3/2))
    """
    if not isinstance(text, str):
        raise ValueError(f"the formula must be text, not {type(text).__name__}")
    parser = _Parser(text)
    value = parser.sum().value
    parser.expect("end", "an operator")
    return value


class _Node(NamedTuple):
    value: Expr
    size: int = 1


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.stack = text, tokenize(text)[::-1]
        self.last = self.stack[0]
        self.latex = "\\" in text  # LaTeX reads a^12 as a^1 times 2
        self.depth = 0
        self.radicands: set[int] = set()

    @property
    def next(self) -> Token:
        return self.stack[-1]

    def take(self) -> Token:
        self.last = self.stack.pop()
        return self.last

    def require(self, condition: object, token: Token, problem: str) -> None:
        if not condition:
            raise error(self.text, token, problem)

    def expect(self, kind: str, wanted: str) -> Token:
        found = repr(self.next.text[:20]) if self.next.text else "the end"
        self.require(self.next.kind == kind, self.next, f"expected {wanted}, found {found}")
        return self.take()

    def sum(self) -> _Node:
        start, parts = self.next, [self.product()]
        while self.next.kind in ("+", "-"):
            parts.append(self.product())
        return self.combine(sympy.Add, parts, start)

    def product(self) -> _Node:
        start, parts = self.next, [self.signed()]
        ambiguous = False
        while self.next.kind in {"*", "/", *_FACTORS}:
            token = self.next
            if token.kind in _FACTORS:
                self.require(not ambiguous, token, "brackets must show where the divisor ends")
                spaced = token.kind != "number" or self.last.kind == "close"
                self.require(spaced, token, "expected an operator before this number")
            else:
                self.take()
            part = self.signed()
            # Maple prints (5/2) a as 5/2 a. Any other a/b c might mean a/(b c).
            ambiguous = token.kind == "/" and not parts[-1].value.is_Integer & part.value.is_Integer
            parts.append(self.power(part, S.NegativeOne, token) if token.kind == "/" else part)
        return self.combine(sympy.Mul, parts, start)

    def signed(self, exponent: bool = False) -> _Node:
        sign = 1
        while self.next.kind in ("+", "-"):
            sign *= -1 if self.take().kind == "-" else 1
        self.depth += 1
        self.require(self.depth <= NESTING, self.next, f"nested beyond the limit of {NESTING}")
        if exponent and self.next.kind == "number" and self.latex:
            self.require(len(self.next.text) == 1, self.next, "LaTeX needs braces here")
        node = self.atom()
        if self.next.kind == "^":
            token = self.take()
            power = self.signed(exponent=True)
            if node.value is S.Exp1:
                node = self.function("exp", power, token)
            else:
                node = self.power(node, power.value, token)
        self.depth -= 1
        return node if sign > 0 else _Node(-node.value, node.size)

    def atom(self) -> _Node:
        token = self.expect(self.next.kind if self.next.kind in _FACTORS else "", "a term")
        if token.kind == "number":
            return self.number(token)
        if token.kind == "open":
            node, closer = self.sum(), _CLOSERS[token.text]
            self.require(self.next.kind != "end", token, "this bracket is never closed")
            self.expect("close" if self.next.text == closer else "", repr(closer))
            return node
        if token.kind == "frac":
            top, bottom = self.argument(), self.argument()
            return self.combine(sympy.Mul, [top, self.power(bottom, S.NegativeOne, token)], token)
        if token.kind == "root":
            index = self.atom() if self.next.text == "[" else _Node(S(2))
            return self.power(self.argument(), self.power(index, S.NegativeOne, token).value, token)
        if token.kind == "function":
            self.require(self.next.kind == "open", self.next, "expected a bracket")
            return self.function(token.text.lstrip("\\").lower(), self.atom(), token)
        return _Node(_CONSTANTS.get(token.kind) or SYMBOLS[token.text])

    def argument(self) -> _Node:
        r"""The argument of a LaTeX command: a group, or one character, as in \frac12."""
        kind, text, start = self.next
        self.require(kind not in ("frac", "root", "function"), self.next, "expected a brace")
        if kind == "number" and len(text) > 1:
            self.require(text.isdigit(), self.next, "LaTeX needs braces here")
            self.stack[-1:] = Token(kind, text[1:], start + 1), Token(kind, text[0], start)
        return self.atom()

    def number(self, token: Token) -> _Node:
        mantissa, _, scale = token.text.lower().partition("e")
        small = len(scale) < 6 and len(mantissa) + abs(int(scale or 0)) <= DIGITS
        self.require(small, token, f"a number is beyond the limit of {DIGITS} digits")
        value = Rational(*Fraction(token.text).as_integer_ratio())
        return _Node(value, _height(value).bit_length())

    def function(self, name: str, argument: _Node, token: Token) -> _Node:
        if name == "sqrt":
            return self.power(argument, S.Half, token)
        nested = argument.value.has(*_FUNCTIONS.values())
        self.require(not nested, token, "exp, cos, sin and abs cannot be nested")
        return _Node(_FUNCTIONS[name](argument.value), argument.size)

    def power(self, base: _Node, exponent: Expr, token: Token) -> _Node:
        self.require(exponent.is_Rational, token, "an exponent must be a fraction")
        limit = f"an exponent is beyond the limit of {EXPONENT}"
        self.require(abs(exponent) <= EXPONENT and exponent.q <= EXPONENT, token, limit)
        self.require(base.value != 0 or exponent > 0, token, "division by zero")
        size = base.size * math.ceil(abs(exponent))
        self.require(size <= SIZE, token, "this power is beyond the limit of size")
        if exponent.q > 1:
            self.radicands.add(_height(base.value))
            small = math.prod(self.radicands).bit_length() * (exponent.q - 1) <= ROOT_BITS
            self.require(small, token, f"numbers under roots exceed the limit of {ROOT_BITS} bits")
        return self.checked(_Node(base.value**exponent, size), token)

    def combine(self, operation: type[Expr], parts: list[_Node], token: Token) -> _Node:
        if len(parts) == 1:
            return parts[0]
        size = sum(part.size for part in parts)
        self.require(size <= SIZE, token, "this expression is beyond the limit of size")
        return self.checked(_Node(operation(*(part.value for part in parts)), size), token)

    def checked(self, node: _Node, token: Token) -> _Node:
        small = all(_height(term) < _LARGEST for term in sympy.Add.make_args(node.value))
        self.require(small, token, f"a number is beyond the limit of {DIGITS} digits")
        return node


_LARGEST = 10**DIGITS


def _height(term: Expr) -> int:
    """Numerator times denominator of the number in front of a term."""
    coefficient = term.as_coeff_Mul()[0]
    return int(max(abs(coefficient.p), 1) * coefficient.q) if coefficient.is_Rational else 1
