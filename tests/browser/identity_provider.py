"""An OpenID Connect provider on loopback that signs anyone in. Its argument is the port."""

import os
import re
import sys

import oidc_provider_mock

if __name__ == "__main__":
    os.environ["AUTHLIB_INSECURE_TRANSPORT"] = "1"
    app = oidc_provider_mock.app()

    @app.after_request
    def without_remote_styles(response):
        if response.mimetype == "text/html":
            response.set_data(re.sub(rb"<link[^>]*https://[^>]*>", b"", response.get_data()))
        return response

    app.run("127.0.0.1", int(sys.argv[1]))
