browser <- local_browser(teardown_env())
app <- local_app(max_upload = 2, teardown_env())
