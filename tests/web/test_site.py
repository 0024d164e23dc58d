from tests.support.browsing import text_of


def test_an_error_is_a_page_where_a_page_was_asked_for(visitor):
    page, route = visitor.get("/no/<b>such"), visitor.get("/v1/none")
    assert (page.status_code, route.status_code) == (404, 404)
    assert "There is nothing at /no/<b>such." in text_of(page)
    assert "<b>" not in page.text
    assert route.headers["content-type"] == "application/problem+json"
