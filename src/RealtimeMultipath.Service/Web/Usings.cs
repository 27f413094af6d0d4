global using RealtimeMultipath.Service.Web.Status.History;
