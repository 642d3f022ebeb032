"""The tables that a load makes, and how one is known as loadbook's own."""

import pyarrow as pa
import sqlalchemy as sa

from ..common.errors import InputError
from ..warehouse.schema import Relation

LEDGER = "loadbook_tables"
_MARK, _CONSTRAINT = "Made by loadbook, which replaces its rows.", "made_by_loadbook"
_TYPES = (
    (pa.types.is_boolean, sa.Boolean()),
    (pa.types.is_int64, sa.BigInteger()),
    (pa.types.is_integer, sa.Integer()),
    (pa.types.is_floating, sa.Double()),
    (pa.types.is_date, sa.Date()),
)


class Place:
    """A schema and a prefix. The mark is on each table itself, so one that takes the name of ours is not ours."""

    def __init__(self, connection: sa.Connection, schema: str | None, prefix: str) -> None:
        self.connection, self.prefix = connection, prefix
        self.schema = schema or connection.dialect.default_schema_name
        self.has_comments = connection.dialect.supports_comments
        self.ledger = self.table(
            prefix + LEDGER,
            "One row per table that it loaded.",
            sa.Column("table_name", sa.UnicodeText),
            sa.Column("release", sa.UnicodeText, comment="The release that it holds; null if it is no longer loaded"),
            sa.Column("row_count", sa.BigInteger),
            sa.Column("loaded_at", sa.DateTime(timezone=True)),
            sa.Column("project", sa.UnicodeText, comment="The folder that it was loaded from"),
            sa.Column("manifest_sha256", sa.UnicodeText),
        )

    def table(self, name: str, description: str = "", *columns: sa.Column) -> sa.Table:
        mark = [] if self.has_comments else [sa.CheckConstraint("1 = 1", name=_CONSTRAINT)]
        comment = f"{_MARK} {description}"
        return sa.Table(name, sa.MetaData(), *columns, *mark, schema=self.schema, comment=comment, quote=True)

    def table_for(self, relation: Relation, fields: pa.Schema) -> sa.Table:
        columns = (
            sa.Column(own.name, _type(own.type), comment=relation.comment(own.name), quote=True) for own in fields
        )
        return self.table(self.prefix + relation.name, relation.description, *columns)

    def exists(self, table: sa.Table) -> bool:
        return sa.inspect(self.connection).has_table(table.name, self.schema)

    def is_ours(self, table: sa.Table) -> bool:
        inspector = sa.inspect(self.connection)
        if table.name not in inspector.get_table_names(self.schema):
            return False
        if self.has_comments:
            return (inspector.get_table_comment(table.name, self.schema)["text"] or "").startswith(_MARK)
        return any(own["name"] == _CONSTRAINT for own in inspector.get_check_constraints(table.name, self.schema))

    def require_ours(self, table: sa.Table, setting: str) -> None:
        if not self.is_ours(table):
            raise InputError(
                f"{table.fullname} is there already, and loadbook did not make it, or its comment was changed. It is "
                f"left as it is. Rename it, or choose another `schema` or `prefix` in {setting}."
            )

    def create(self, table: sa.Table) -> None:
        if self.schema and not sa.inspect(self.connection).has_schema(self.schema):
            self.connection.execute(sa.schema.CreateSchema(self.schema))
        table.create(self.connection)

    def lacking(self, table: sa.Table) -> list[sa.Column]:
        """The columns that a later loadbook has added."""
        present = {own["name"] for own in sa.inspect(self.connection).get_columns(table.name, self.schema)}
        return [column for column in table.columns if column.name not in present]

    def add(self, column: sa.Column) -> None:
        dialect = self.connection.dialect
        table, added = dialect.identifier_preparer.format_table(column.table), sa.schema.CreateColumn(column)
        self.connection.exec_driver_sql(f"alter table {table} add {added.compile(dialect=dialect)}", ())

    def empty(self, table: sa.Table) -> None:
        """Not `truncate`, after which an older snapshot sees no rows; and not a user's table that inherits from it."""
        self.connection.execute(table.delete().with_hint("ONLY", dialect_name="postgresql"))


def _type(arrow: pa.DataType) -> sa.types.TypeEngine:
    if pa.types.is_timestamp(arrow):
        return sa.DateTime(timezone=arrow.tz is not None)
    if pa.types.is_decimal(arrow):
        return sa.Numeric(arrow.precision, arrow.scale)
    return next((own for holds, own in _TYPES if holds(arrow)), sa.UnicodeText())
