"""A forecast's tables without the cost of auditing, reporting and publishing them."""

from unittest import mock

from small_utility import run_inline

from loadbook.flows import forecast
from loadbook.warehouse.connect import connect
from loadbook.warehouse.releases import WAREHOUSE


class Reconciled:
    """Runs the flow until it would publish. `stop` is what the last gate said, if it stopped the run."""

    def __init__(self, root, **parameters):
        gate, self.stop = forecast.gate.refuse_absurd_forecast, None
        with (
            mock.patch.object(forecast, "publish") as publish,
            mock.patch.object(forecast.gate, "refuse_absurd_forecast", wraps=gate) as reached,
        ):
            try:
                run_inline(root, **parameters)
            except Exception as error:
                if not reached.called:
                    raise
                self.stop = error
        assert publish.called == (self.stop is None)
        built = reached.call_args.args[0]
        self.connection = connect(built.store.path(built.digests[WAREHOUSE]))

    def rows(self, sql, *parameters):
        return self.connection.execute(sql, list(parameters)).fetchall()
