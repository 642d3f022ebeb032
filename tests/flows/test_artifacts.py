from loadbook.flows.artifacts import _table
from loadbook.warehouse.summary import Rows


def test_a_markdown_table_keeps_users_text_as_text():
    table = _table(Rows(["customer_class", "sales_mwh"], [("<b>[a](b)|_c_\n", 1234.0)]))
    assert table.splitlines() == [
        "| customer_class | sales_mwh |",
        "| --- | --- |",
        r"| \<b\>\[a\](b)\|\_c\_ | 1,234 |",
    ]
