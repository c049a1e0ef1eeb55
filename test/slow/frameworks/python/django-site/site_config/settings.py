DEBUG = True
SECRET_KEY = "for-tests"
ROOT_URLCONF = "site_config.urls"
